//! Gives the entries that stay the times of the new release, once that release is whole.

use super::plan::{Found, Side, UpdatePlan};
use crate::extract::stage::Cursor;
use crate::extract::stage::attributes::Loss;
use crate::format::index::{Entry, EntryKind};
use crate::os;

impl UpdatePlan<'_> {
    #[inline(never)]
    pub fn settle(&self) {
        let mut at = Cursor::default();
        // A root without a name was made up for several inputs, and stands for no directory.
        for new in self.new.archive.index.entries.iter().filter(|new| !new.name.is_empty()) {
            let is_directory =
                new.kind == EntryKind::Directory && self.found(Side::New, new) == Found::Same;
            if (is_directory || self.gets_new_time(new, 1)) && self.set_time(&mut at, new).is_err()
            {
                self.new.losses.note(Loss::Times);
            }
        }
    }

    /// Whether a file or a symlink that stays, and has this many `names`, should get another time. A file that the user has
    /// edited keeps its own, or else make and rsync would no longer see the edit.
    #[inline(never)]
    pub fn gets_new_time(&self, new: &Entry, names: u32) -> bool {
        let Some(old) = self.predecessor(new).filter(|_| self.update.old.keeps(new)) else {
            return false;
        };
        let seen = self.seen(Side::Old, old.number);
        // Without details the file may have been edited, so its time only moves forward.
        let is_compared = self.update.details.are_known || self.action(old).is_hashed();
        seen.found == Found::Same
            && (seen.modified < new.modified || is_compared && seen.modified != new.modified)
            // Another name may be outside the target, where nothing is to change.
            && names <= self.updater.names[new.original as usize]
    }

    fn set_time(&self, at: &mut Cursor, new: &Entry) -> os::Result<()> {
        let (parent, name) =
            (at.parent(&self.new, new)?, if new.depth == 0 { b"." } else { new.name });
        let found = parent.status_of(name)?;
        let is_as_surveyed =
            |old: &Entry| self.seen(Side::Old, old.number).modified == found.modified;
        let is_due = new.kind == EntryKind::Directory
            || self.gets_new_time(new, found.names)
                && self.predecessor(new).is_some_and(is_as_surveyed);
        if is_due && found.modified != new.modified {
            parent.set_modified_of(name, new.modified)
        } else {
            Ok(())
        }
    }
}
