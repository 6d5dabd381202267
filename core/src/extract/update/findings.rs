//! Lists how the target differs from the old release, for the user.
//!
//! A difference in something that the update touches is an error. Any other difference is a warning:
//! the user has edited that file, or has skipped a release.

use alloc::vec;

use super::plan::{Found, Side, UpdatePlan, refusal};
use crate::format::index::{Entry, EntryKind};
use crate::format::update::Action as OldAction;
use crate::message::{Message, Result};

#[derive(Clone, Copy, PartialEq)]
enum Finding {
    /// The update cannot apply.
    Obstacle(Found),
    InTheWay,
    HoldsOwnFiles,
    /// It differs, and stays as it is.
    Untouched,
    /// An edited configuration file that the new release no longer has.
    KeptConfig,
}

impl UpdatePlan<'_> {
    /// How many paths differ from the old release.
    pub fn count_differences(&self) -> usize {
        let mut count = self.side_files.len();
        self.each_finding(&mut |_, _, _| count += 1);
        count
    }

    /// Fails if the update cannot apply, with an error that lists every obstacle.
    #[inline(never)]
    pub fn refuse_obstacles(&self) -> Result<()> {
        let mut error = None;
        self.each_finding(&mut |side, entry, finding| {
            let why = match finding {
                Finding::Untouched | Finding::KeptConfig => return,
                Finding::InTheWay => Ok("something is there already"),
                Finding::HoldsOwnFiles => {
                    Ok("the new release has no such directory, but it holds files of your own")
                }
                Finding::Obstacle(Found::Unreadable(error)) => Err(error),
                Finding::Obstacle(Found::Missing) => Ok("it is missing"),
                Finding::Obstacle(_) => Ok("it has been changed"),
            };
            let line = self.add_obstacle(error.take(), &self.path(side, entry));
            error = Some(match why {
                Ok(text) => line.text(text),
                Err(error) => line.error(error),
            });
        });
        if error.is_none() && !self.has_old_digest {
            let template = "cannot update \"%\": one of its files has been changed";
            error = Some(Message::new(template).name(self.new.root_path));
        }
        error.map_or(Ok(()), |error| Err(self.with_hints(error)))
    }

    /// Adds a line to a list of obstacles, or starts one. The line's `%` is for the reason.
    #[inline(never)]
    pub fn add_obstacle(&self, list: Option<Message>, path: &[u8]) -> Message {
        match list {
            Some(list) => list.then("\n  and \"%\": %").name(path),
            None => refusal(path, self.new.root_path),
        }
    }

    /// Adds to an error which release the target should have been, and what the user can do.
    #[inline(never)]
    fn with_hints(&self, error: Message) -> Message {
        let template = "\nhint: this update is for the release \"%\", as that was packed\n\
            hint: to go on, restore that release's files and move your own aside, \
            or overwrite them with the whole new release";
        let error = error.then(template).name(self.update.release);
        match self.update.details.old.iter().any(|old| old.is_config) {
            true => error.then(
                "\nhint: overwriting replaces edited configuration files too, so copy them first",
            ),
            false => error,
        }
    }

    /// Warns of the files that differ and stay. If the target `is_current`, this update's own
    /// changes are not news.
    #[inline(never)]
    pub fn warn_of_differences(&self, is_current: bool) {
        let warn = self.new.options.warn;
        let mut list = None;
        self.each_finding(&mut |side, entry, finding| {
            let is_staying = side == Side::Old && !self.action(entry).goes();
            if finding == Finding::KeptConfig {
                let template =
                    "\"%\" has been edited, so it stays, although the new release lacks it";
                warn(Message::new(template).name(&self.path(side, entry)));
            } else if is_staying {
                let template =
                    "these files in \"%\" differ from the release \"%\", and stay as they are:";
                let start =
                    || Message::new(template).name(self.new.root_path).name(self.update.release);
                list = Some(
                    list.take()
                        .unwrap_or_else(start)
                        .then("\n  \"%\"")
                        .name(&self.path(side, entry)),
                );
            }
        });
        if let Some(list) = list {
            warn(list.then("\nhint: if nobody edited them, an earlier update was skipped"));
        }
        for side_file in self.side_files.iter().filter(|_| !is_current) {
            let new = self.new.entry(side_file.number);
            let template = match self.found(Side::New, new) {
                Found::Missing => "\"%\" has been removed, so the new version is written as \"%\"",
                _ => "\"%\" has been edited, so it stays; the new version goes beside it, as \"%\"",
            };
            warn(Message::new(template).name(&self.path(Side::New, new)).name(side_file.name));
        }
        let written = self.entries(Side::New).iter().filter(|new| !self.update.old.keeps(new));
        for new in written.filter(|new| is_current && self.is_edited(new)) {
            let template = "\"%\" has been changed since the update, and stays as it is";
            warn(Message::new(template).name(&self.path(Side::New, new)));
        }
    }

    #[inline(never)]
    fn each_finding(&self, visit: &mut dyn FnMut(Side, &Entry, Finding)) {
        // How many of its old entries each directory still holds.
        let mut present = vec![0u32; self.seen[Side::Old as usize].len()];
        for old in self.entries(Side::Old) {
            present[old.parent as usize] += u32::from(self.found(Side::Old, old) == Found::Same);
        }
        for old in self.entries(Side::Old) {
            if let Some(finding) = self.finding_for_old(old, present[old.number as usize]) {
                visit(Side::Old, old, finding);
            }
        }
        for new in self.entries(Side::New) {
            if self.predecessor(new).is_none() && self.side_file(new).is_none() {
                match self.found(Side::New, new) {
                    Found::Changed => visit(Side::New, new, Finding::InTheWay),
                    found @ Found::Unreadable(_) => visit(Side::New, new, Finding::Obstacle(found)),
                    _ => {}
                }
            }
        }
    }

    fn finding_for_old(&self, old: &Entry, present: u32) -> Option<Finding> {
        let (seen, action) = (self.seen(Side::Old, old.number), self.action(old));
        let is_directory = old.kind == EntryKind::Directory;
        match seen.found {
            Found::Hidden => return None,
            Found::Same => {
                let goes_whole =
                    is_directory && (self.gives_way(old) || self.goes_with_parent(old));
                return (goes_whole && seen.names != present).then_some(Finding::HoldsOwnFiles);
            }
            // Windows and some file systems never had the symlink.
            Found::Missing if old.kind == EntryKind::Symlink || is_directory && action.goes() => {
                return None;
            }
            _ => {}
        }
        if self.detail(Side::Old, old).is_config && action != OldAction::IsRead {
            match self.successor(old) {
                None => return (seen.found != Found::Missing).then_some(Finding::KeptConfig),
                Some(_) if !action.goes() => return Some(Finding::Untouched),
                Some(new) if self.detail(Side::New, new).is_config => return None,
                Some(_) => {}
            }
        }
        let is_obstacle = seen.is_touched || seen.found == Found::Missing;
        Some(if is_obstacle { Finding::Obstacle(seen.found) } else { Finding::Untouched })
    }
}
