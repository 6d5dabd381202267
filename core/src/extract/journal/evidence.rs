//! An update's part of the recovery. Its records have checksums, which show how far a killed run has
//! come, and what has been edited or restored since.

use super::contents::{MISSING, checksum_of, is_same_version};
use super::{Change, Journal, OnError, State};
use crate::extract::stage::Name;
use crate::extract::stage::attributes::working_mode;
use crate::message::Result;
use crate::os::{self, Directory, Kind, SETGID, SETUID, user_id};

/// What the files on the disk say about a killed run.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// The run had not committed, and some path still holds its old version.
    pub is_half_done: bool,
    /// Every rename was made.
    pub is_finished: bool,
    /// Someone wrote to an old file while it was being replaced. Only undoing keeps that write.
    pub has_late_write: bool,
    /// Someone changed a new file after its rename, so undoing cannot bring back the old release.
    pub has_edited_new_file: bool,
}

impl Journal<'_> {
    /// Finds out which renames a killed run has made, and changes nothing. `found_done` gets the
    /// path of each, and the name under which its old version lies.
    #[inline(never)]
    pub fn examine(&mut self, found_done: &mut dyn FnMut(&[u8], Name<'static>)) -> Evidence {
        let [mut has_old, mut has_done, mut has_other] = [false; 3];
        let [mut has_late_write, mut has_edited_new_file] = [false; 2];
        self.distrust();
        let _ = self.walk(OnError::Continue, Change::is_rename, &mut |record, parent, name| {
            if record.new == 0 {
                return Ok(());
            }
            let has_spare = parent.status_of(&record.spare_name()).is_ok();
            let aside_name = if has_spare { record.spare_name() } else { record.temporary_name() };
            let (real, aside) = (checksum_of(parent, name), checksum_of(parent, &aside_name));
            let is_between_steps = has_spare && real == MISSING;
            let is_old = |checksum| is_same_version(checksum, record.old);
            // If only the mode changes, the two versions have the same contents.
            let is_new =
                is_same_version(real, record.new) && real != record.old || real == record.new;
            let is_edited = !is_new
                && !is_old(real)
                && is_old(aside)
                && ![MISSING, record.new].contains(&aside);
            record.is_done = is_new
                && ![real, record.new].contains(&aside)
                && (aside == MISSING) == (record.old == MISSING);
            has_old |= is_between_steps || is_old(real) && !is_new;
            has_done |= record.is_done;
            has_other |= !is_new && !is_edited;
            has_late_write |= record.is_done && !is_old(aside);
            has_edited_new_file |= is_edited && !is_between_steps;
            if record.is_done || is_between_steps {
                found_done(record.path, aside_name);
            }
            Ok(())
        });
        let is_committed = self.header.state == State::Committed;
        let has_late_write = has_late_write && !is_committed;
        Evidence {
            is_half_done: !is_committed && has_old || has_late_write,
            is_finished: !has_old && !has_late_write && (is_committed || has_done && !has_other),
            has_late_write,
            has_edited_new_file,
        }
    }

    /// Forgets what the file says has been done. If root finds another user's journal, it drops the
    /// records for directories that this user does not own: the user could have forged them.
    #[inline(never)]
    fn distrust(&mut self) {
        let writer = self
            .file
            .status()
            .map(|file| file.owner)
            .filter(|&writer| writer != 0 && user_id() == 0);
        self.each_record(&mut |record| record.is_done = false);
        let _ = self.walk(OnError::Continue, |_| true, &mut |record, parent, name| {
            let directory = if record.change.is_for_directory() { name } else { b"." };
            if writer.is_some() && parent.status_of(directory).ok().map(|it| it.owner) != writer {
                record.change = Change::None;
            }
            Ok(())
        });
    }

    /// Ends the killed run's work, and starts this update's journal. If it `undoes`, the renames that
    /// the killed run has made are taken back.
    #[inline(never)]
    pub fn recover_update(&mut self, undoes: bool) -> Result<()> {
        self.finish_swaps()?;
        let evidence = self.examine(&mut |_, _| {});
        if undoes {
            self.undo_unchanged()?;
            // The old files must have their names on the disk before the records are gone.
            let _ = self.target.directory.open_directory(b".").and_then(|it| it.sync_volume());
        }
        let _ = self.discard();
        let _ = self.close_directories(evidence.is_finished);
        self.start()
    }

    /// As [`Self::undo`], but a new file that has been edited since its rename stays. If only its
    /// mode has been changed, the old file gets that mode.
    pub fn undo_unchanged(&mut self) -> Result<()> {
        let _ = self.walk(OnError::Continue, Change::is_rename, &mut |record, parent, name| {
            if !record.is_done {
                return Ok(());
            }
            let found = checksum_of(parent, name);
            record.is_done = is_same_version(found, record.new);
            if record.is_done && found != record.new && record.change == Change::Replace {
                pass_mode(parent, name, &record.temporary_name())?;
            }
            Ok(())
        });
        self.undo()
    }

    /// Gives each directory its new mode if the run `has_succeeded`, and otherwise its old mode.
    /// After a success it also removes the old directories that are empty.
    #[inline(never)]
    pub fn close_directories(&mut self, has_succeeded: bool) -> Result<()> {
        self.walk(OnError::Continue, Change::is_for_directory, &mut |record, parent, name| {
            let (old, new) = (record.old as u16, record.new as u16);
            let is_removed = has_succeeded && record.change == Change::RemoveDirectory;
            if is_removed && parent.remove_directory(name).is_ok() {
                return Ok(());
            }
            let mode = if has_succeeded { new } else { old };
            match parent.status_of(name) {
                // Any other mode is one that the user has set since.
                Ok(found)
                    if found.mode != mode
                        && [old, working_mode(old, new)].contains(&found.mode) =>
                {
                    parent.set_directory_mode(name, mode)
                }
                _ => Ok(()),
            }
        })
    }
}

/// Gives the file `to` the mode of the file `from`, but no setuid or setgid bit that it lacks.
fn pass_mode(parent: &Directory, from: &[u8], to: &[u8]) -> os::Result<()> {
    let (model, own) = (parent.status_of(from)?, parent.status_of(to)?);
    if model.kind != Kind::File || own.kind != Kind::File || own.names > 1 {
        return Ok(());
    }
    parent.open_metadata(to)?.set_mode(model.mode & (own.mode | !(SETUID | SETGID)))
}
