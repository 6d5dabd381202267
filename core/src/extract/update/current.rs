//! Tells whether the target is the new release already.
//!
//! Nothing in the target records which updates it has had, so the files must show it. The answer
//! matters, because an update that applies also runs its command.

use super::plan::{Found, Side, UpdatePlan};
use crate::extract::stage::Action;
use crate::format::index::{Entry, EntryKind};
use crate::format::section::Tag;

/// What one path says about the update.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Nothing,
    /// It holds what only the new release has.
    Done,
    /// It lacks what only the old release has. A still older release may have lacked that too.
    Gone,
    /// It holds what only the old release has.
    ToDo,
    /// It lacks something that a user may have undone, or that a file system cannot keep: a mode, a
    /// time, a link or a side file. That counts only if no path is `Done` or `Gone`.
    MinorToDo,
    /// It holds what neither release has.
    Edited,
}

impl UpdatePlan<'_> {
    /// A command that has not yet succeeded may have edited the new files. So if there is one, an
    /// edited file does not hide that the update was applied.
    #[inline(never)]
    pub fn is_current(&self, has_pending_command: bool) -> bool {
        let mut signs = 0;
        for new in self.entries(Side::New) {
            signs |= 1 << self.sign_of_new(new) as u8;
        }
        for old in self.entries(Side::Old).iter().filter(|old| self.successor(old).is_none()) {
            signs |= 1 << self.sign_of_removed(old) as u8;
        }
        let has = |sign: Sign| signs & 1 << sign as u8 != 0;
        !has(Sign::ToDo)
            && (!has(Sign::Edited) || has(Sign::Done) && has_pending_command)
            && (!has(Sign::MinorToDo) || has(Sign::Done) || has(Sign::Gone))
    }

    /// Whether the path of `new` holds what neither release has.
    pub fn is_edited(&self, new: &Entry) -> bool {
        self.sign_of_new(new) == Sign::Edited
    }

    fn sign_of_new(&self, new: &Entry) -> Sign {
        let (old, found) = (self.predecessor(new), self.found(Side::New, new));
        let old_found = old.map(|old| self.found(Side::Old, old));
        let if_exact = || match self.is_exact(new) {
            _ if self.has_new_mode(new) => Sign::Gone,
            true => Sign::Nothing,
            false => Sign::MinorToDo,
        };
        if let Some(side_file) = self.side_file(new) {
            return if side_file.action == Action::ReplaceIfSame {
                Sign::Done
            } else {
                Sign::MinorToDo
            };
        }
        if found == Found::Missing
            && new.kind == EntryKind::Symlink
            && old_found != Some(Found::Same)
        {
            return Sign::MinorToDo;
        }
        if let Some(old) = old.filter(|_| self.update.old.keeps(new)) {
            return match old_found {
                Some(Found::Same) => if_exact(),
                Some(Found::Missing) if !self.detail(Side::Old, old).is_config => Sign::Edited,
                _ => Sign::Nothing,
            };
        }
        let is_old = old_found.map_or(found == Found::Missing, |it| it == Found::Same);
        match (is_old, found) {
            (true, Found::Same) => if_exact(),
            (true, _) => Sign::ToDo,
            // The user may have made this directory.
            (false, Found::Same) if old.is_none() && new.kind == EntryKind::Directory => {
                Sign::Nothing
            }
            (false, Found::Same) => Sign::Done,
            (false, _) => Sign::Edited,
        }
    }

    fn sign_of_removed(&self, old: &Entry) -> Sign {
        let seen = self.seen(Side::Old, old.number);
        match (seen.found, old.kind) {
            // A directory stays for the files that the user has added, but not without any.
            (Found::Same, EntryKind::Directory) if seen.names > 0 => Sign::Nothing,
            (Found::Same, EntryKind::Directory) => Sign::MinorToDo,
            (Found::Same, _) => Sign::ToDo,
            (Found::Hidden, _) | (Found::Missing, EntryKind::Symlink) => Sign::Nothing,
            _ if self.detail(Side::Old, old).is_config => Sign::Nothing,
            (Found::Missing, _) => Sign::Gone,
            _ => Sign::Edited,
        }
    }

    /// Whether the releases differ in the mode of `new`, and the target has the new mode. That shows
    /// better than any time that the programs have run.
    fn has_new_mode(&self, new: &Entry) -> bool {
        let mode = self.seen(Side::New, new.number).mode;
        self.runs_programs()
            && self.changed_bits(new).is_some_and(|bits| bits & 0o777 != 0)
            && mode == self.mode_for(new, mode)
    }

    fn runs_programs(&self) -> bool {
        [Tag::Command, Tag::Before, Tag::Cleanup]
            .into_iter()
            .any(|tag| self.new.archive.index.sections.has(tag))
    }

    /// Whether an entry with the right contents also has the mode, the time and the links that the
    /// update would give it. A directory's time changes with every new file, so it must not make a
    /// program run again.
    fn is_exact(&self, new: &Entry) -> bool {
        let seen = self.seen(Side::New, new.number);
        if self.update.old.keeps(new) {
            return match new.kind {
                EntryKind::Directory => {
                    seen.mode == self.mode_for(new, seen.mode)
                        && (seen.modified == new.modified || self.runs_programs())
                }
                _ => !self.gets_new_time(new, seen.names),
            };
        }
        let is_linked = seen.identity == self.seen(Side::New, new.original).identity
            && seen.names == self.updater.names[new.original as usize];
        is_linked && seen.modified == new.modified && seen.mode == self.mode_for(new, seen.mode)
    }
}
