//! Changes a target that the survey has found fit: stages the new entries, and commits them.

use super::plan::{Found, Side, UpdatePlan, kind_of};
use crate::codec::DecodeError;
use crate::extract::journal::{Change, Journal, MISSING, OnError, State, checksum_of};
use crate::extract::stage::attributes::working_mode;
use crate::extract::stage::inherit;
use crate::extract::stage::{self, Action, Cursor, Order, for_each};
use crate::format::index::{Entry, EntryKind};
use crate::format::update::Action as OldAction;
use crate::message::Result;
use crate::os::{self, Directory, STICKY, pause, user_id};

impl UpdatePlan<'_> {
    /// Writes the journal, and makes every new entry under a temporary name.
    pub fn stage(&mut self, journal: &mut Journal) -> Result<()> {
        for new in self.entries(Side::New) {
            self.new.actions[new.number as usize] = self.action_for(new);
        }
        self.record(journal)?;
        journal.save()?;
        self.open_directories();
        for_each(&mut self.new, Order::ParentsFirst, stage::write::prepare)?;
        self.apply_patches()?;
        stage::write::complete(&mut self.new)?;
        let mut at = Cursor::default();
        for new in self.entries(Side::New) {
            self.inherit(&mut at, new).map_err(|error| self.failure(Side::New, new, error))?;
        }
        drop(at);
        for_each(&mut self.new, Order::ChildrenFirst, stage::write::close)?;

        journal.walk(OnError::Stop, Change::is_rename, &mut |record, parent, _| {
            record.new = checksum_of(parent, &record.temporary_name());
            // A symlink that the file system cannot hold is left out. What it replaces still goes.
            if record.new == MISSING
                && (record.change == Change::Remove
                    || self.new.action(record.number) == Action::Skip)
            {
                record.change = if record.old == MISSING { Change::None } else { Change::Remove };
            }
            Ok(())
        })?;
        journal.save_as(State::Renaming)
    }

    /// Syncs, and makes the renames. The second look finds a write that came between the first look
    /// and the rename.
    pub fn commit(&self, journal: &mut Journal) -> Result<()> {
        let count = self.new.count_written();
        journal.sync(count)?;
        let goes_on = self.new.options.progress.advance(0);
        goes_on.map_err(|_| self.new.archive.source.undecodable(DecodeError::Interrupted))?;
        self.look_again(journal)?;
        journal.commit()?;
        self.look_again(journal)?;
        journal.sync(count)?;
        journal.save_as(State::Committed)
    }

    fn action_for(&self, new: &Entry) -> Action {
        match self.new.action(new.parent) {
            Action::Keep => {}
            Action::Skip => return Action::Skip,
            _ => return Action::Inside,
        }
        if let Some(side_file) = self.side_file(new) {
            return side_file.action;
        }
        let is_kept = self.update.old.keeps(new);
        let is_old =
            self.predecessor(new).is_some_and(|old| self.found(Side::Old, old) == Found::Same);
        match self.found(Side::New, new) {
            Found::Same if new.kind == EntryKind::Directory => Action::Keep,
            Found::Missing if !is_kept || new.kind == EntryKind::Symlink => Action::Add,
            _ if is_kept => Action::Skip,
            _ if is_old => Action::Replace,
            // It seems to be the new version already. Only comparing it with the staged file proves that.
            _ => Action::ReplaceIfSame,
        }
    }

    /// Lists the removals, then the other renames, and then the directories, children first.
    fn record(&self, journal: &mut Journal) -> Result<()> {
        let (old_index, new_index) = (&self.old.archive.index, &self.new.archive.index);
        for old in self.entries(Side::Old) {
            let seen = self.seen(Side::Old, old.number);
            if seen.found == Found::Same && seen.checksum != 0 && self.successor(old).is_none() {
                let number = new_index.entries.len() as u32 + old.number;
                journal.add(Change::Remove, old_index, old, number, [seen.checksum, 0]);
            }
        }
        let mut at = Cursor::default();
        for new in self.entries(Side::New) {
            let old = self.predecessor(new).filter(|old| self.found(Side::Old, old) == Found::Same);
            let (change, checksum) = match (self.new.action(new.number), old) {
                (Action::Add, _) => (Change::Add, MISSING),
                (action, _) if !action.replaces() => continue,
                (_, Some(old)) => {
                    let change =
                        if self.gives_way(old) { Change::ReplaceTree } else { Change::Replace };
                    (change, self.seen(Side::Old, old.number).checksum)
                }
                (_, None) => {
                    let parent = at.parent(&self.new, new);
                    let parent = parent.map_err(|error| self.failure(Side::New, new, error))?;
                    (Change::Replace, checksum_of(parent, new.name))
                }
            };
            journal.add(change, new_index, new, new.number, [checksum, 0]);
        }
        for old in old_index.entries.iter().rev() {
            if let Some([found, next]) = self.directory_modes(old) {
                let change =
                    if self.action(old).goes() { Change::RemoveDirectory } else { Change::SetMode };
                journal.add(change, old_index, old, 0, [found.into(), next.into()]);
            }
        }
        Ok(())
    }

    /// The mode that an old directory has, and the mode that it is left with. `None` if the update
    /// need not change or remove it. The target itself always keeps its mode.
    #[inline(never)]
    fn directory_modes(&self, old: &Entry) -> Option<[u16; 2]> {
        let seen = self.seen(Side::Old, old.number);
        if old.kind != EntryKind::Directory
            || seen.found != Found::Same
            || self.gives_way(old)
            || self.goes_with_parent(old)
        {
            return None;
        }
        let successor = self.successor(old).filter(|_| old.depth > 0);
        let next = successor.map_or(seen.mode, |new| self.mode_for(new, seen.mode));
        let is_opened = seen.is_touched && working_mode(seen.mode, next) != seen.mode;
        (is_opened || next != seen.mode || self.action(old).goes()).then_some([seen.mode, next])
    }

    /// Lets their owner write to the directories in which the update works.
    fn open_directories(&self) {
        let mut at = Cursor::default();
        for old in &self.old.archive.index.entries {
            if let Some([found, next]) = self.directory_modes(old)
                && working_mode(found, next) != found
                && let Ok(parent) = at.parent(&self.old, old)
            {
                // If this is refused, so is whatever needed it.
                let name = if old.depth == 0 { b"." } else { old.name };
                let _ = parent.set_directory_mode(name, working_mode(found, next));
            }
        }
    }

    /// The mode for a new entry whose path now has the mode `found`.
    #[inline(never)]
    pub fn mode_for(&self, new: &Entry, found: u16) -> u16 {
        match self.changed_bits(new) {
            Some(changed) => merge_modes(found, self.new.mode_of(new), new.mode, changed),
            None => self.new.mode_of(new),
        }
    }

    /// The bits in which the two releases' modes for a path differ, if that is known.
    pub fn changed_bits(&self, new: &Entry) -> Option<u16> {
        let old = self.predecessor(new)?;
        if self.action(old) == OldAction::Stays || new.kind == EntryKind::Symlink {
            return Some(0);
        }
        self.detail(Side::Old, old).changed_bits
    }

    /// A replaced file passes on its owner. When root updates another user's tree, a new entry
    /// belongs to the owner of its directory.
    fn inherit(&self, at: &mut Cursor, new: &Entry) -> os::Result<()> {
        let action = self.new.action(new.number);
        if matches!(action, Action::Skip | Action::Keep) {
            return Ok(());
        }
        let inherits = action.replaces()
            && self.predecessor(new).is_none_or(|old| kind_of(old) == kind_of(new));
        if !inherits && new.kind != EntryKind::HardLink && user_id() == 0 {
            let parent = at.parent(&self.new, new)?;
            let model = parent.status()?;
            if model.owner != 0 && model.mode & STICKY == 0 {
                let staged = parent.open_metadata(&self.new.name_on_disk(new))?;
                inherit::give_away(new, &staged, model.owner, model.group);
            }
        }
        let merge = |found| self.changed_bits(new).map(|_| self.mode_for(new, found));
        inherit::finish(&self.new, at, new, inherits, &merge)
    }

    /// Fails if a file that goes has changed since the survey, or may change yet.
    #[inline(never)]
    fn look_again(&self, journal: &mut Journal) -> Result<()> {
        let mut error = None;
        let takes_a_name = |change: Change| change.is_rename() && change != Change::Add;
        journal.walk(OnError::Stop, takes_a_name, &mut |record, parent, name| {
            let temporary = record.temporary_name();
            let name = if record.is_done { &temporary } else { name };
            // A writer that closes the file between these two checks has changed the checksum.
            let why = if stays_open_for_writing(parent, name, error.is_none()) {
                "another program is writing to it"
            } else if checksum_of(parent, name) != record.old {
                "it was changed while the update ran"
            } else {
                return Ok(());
            };
            error = Some(self.add_obstacle(error.take(), record.path).text(why));
            Ok(())
        })?;
        let hint = "\nhint: stop the programs that use these files, and try again";
        error.map_or(Ok(()), |error| Err(error.then(hint)))
    }
}

/// If it `waits`, it gives a program that is about to close the file a second to do so.
fn stays_open_for_writing(parent: &Directory, name: &[u8], waits: bool) -> bool {
    const MILLISECONDS: u32 = 100;
    (0..if waits { 10 } else { 1 }).all(|attempt| {
        if attempt > 0 {
            pause(MILLISECONDS);
        }
        parent.is_being_written(name)
    })
}

/// The mode that keeps the administrator's changes to `found`, and takes the release's `changed`
/// bits from `new`. `packed` is `new` before any bits were withheld.
fn merge_modes(found: u16, new: u16, packed: u16, changed: u16) -> u16 {
    const GROUP: u16 = 0o070;
    const OTHERS: u16 = 0o007;
    let (old, mut merged) = (packed ^ changed, found & !changed | new & changed);
    for class in [GROUP, OTHERS] {
        // The administrator has shut these users out.
        if found & class == 0 && old & class != 0 {
            merged &= !class;
        }
    }
    merged
}
