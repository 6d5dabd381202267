//! The programs that an update still has to run, which are noted in a file in the target.
//!
//! The note is made before the work that makes a program necessary, and is removed once the program
//! has succeeded. So whatever interrupts an update, its next run knows what is left to do. An update
//! also holds this file as a lock, until its last program has ended. It cannot hold the journal for
//! so long, because the program may extract another archive into the same target.

use alloc::vec::Vec;

use super::archive::Archive;
use super::journal::{LockFile, Opening};
use super::target::Target;
use crate::message::{Message, Result};
use crate::os::{self, Directory, pause};
use crate::text::append;

const NAME: &[u8] = b".pack-pending";

/// The file is a list of notes. Each is an archive's ID, and a byte with a bit for each [`Duty`].
type Note = [u8; 9];

#[derive(Clone, Copy)]
pub enum Duty {
    Command = 1,
    Cleanup = 2,
}

pub struct Pending<'a> {
    file: LockFile<'a>,
    target: &'a Target<'a>,
    archive: u64,
    /// The duties of this archive.
    duties: u8,
    /// The notes of other updates.
    others: Vec<u8>,
}

impl<'a> Pending<'a> {
    /// Fails if another update is running in the target.
    #[inline(never)]
    pub(super) fn open(archive: &Archive, target: &'a Target, opening: Opening) -> Result<Self> {
        let mut file = LockFile::new(&target.directory, NAME);
        // The processes of a run that was killed a moment ago may still hold the lock.
        let is_locked = (0..LockFile::ATTEMPTS_IN_A_SECOND).any(|attempt| {
            if attempt > 0 {
                pause(LockFile::MILLISECONDS_BETWEEN_ATTEMPTS);
            }
            file.try_lock(opening)
        });
        if !is_locked {
            return Err(
                Message::new("cannot update \"%\": another run is doing so").name(target.path)
            );
        }
        let mut notes = Vec::new();
        file.read_to(&mut notes);
        let mut pending =
            Self { file, target, archive: archive.id(), duties: 0, others: Vec::new() };
        for note @ [id @ .., duties] in notes.as_chunks::<{ size_of::<Note>() }>().0 {
            if u64::from_le_bytes(*id) == pending.archive {
                pending.duties = *duties;
            } else if *duties != 0 {
                append(&mut pending.others, note);
            }
        }
        Ok(pending)
    }

    pub fn has(&self, duty: Duty) -> bool {
        self.duties & duty as u8 != 0
    }

    /// Notes on the disk that a program has to run.
    pub fn add(&mut self, duty: Duty) -> Result<()> {
        self.set(self.duties | duty as u8)
    }

    /// Notes that a program has succeeded. What it wrote reaches the disk first, or else a power cut
    /// could take its work away and leave this note.
    pub fn fulfil(&mut self, duty: Duty) -> Result<()> {
        if matches!(duty, Duty::Command) {
            let _ = self.target.directory.open_directory(b".").and_then(|it| it.sync_volume());
        }
        self.set(self.duties & !(duty as u8))
    }

    pub(super) fn duties(&self) -> u8 {
        self.duties
    }

    #[inline(never)]
    pub(super) fn set(&mut self, duties: u8) -> Result<()> {
        if duties != self.duties {
            self.save(duties)?;
            self.duties = duties;
        }
        Ok(())
    }

    /// Fails if the file could not be opened or created.
    pub(super) fn require_file(&self) -> Result<()> {
        self.file.error().map_or(Ok(()), |error| Err(self.failure(error)))
    }

    /// Drops the notes of all updates but `latest`, which has moved the target past their releases.
    #[inline(never)]
    pub(super) fn cancel_all_but(&mut self, latest: u64, warn: &dyn Fn(Message)) {
        let notes = core::mem::take(&mut self.others);
        for note @ [id @ .., _] in notes.as_chunks::<{ size_of::<Note>() }>().0 {
            if u64::from_le_bytes(*id) == latest {
                append(&mut self.others, note);
            }
        }
        let duties = if latest == self.archive { self.duties } else { 0 };
        if duties != self.duties || self.others.len() != notes.len() {
            warn(cancelled(self.target.path));
            self.duties = duties;
            let _ = self.save(duties);
        }
    }

    /// For a run that will not start the command.
    pub fn warn_of_command(&self, warn: &dyn Fn(Message)) {
        if self.has(Duty::Command) {
            let template = "this update's command has not yet succeeded in \"%\"\nhint: run the update again to start it";
            warn(Message::new(template).name(self.target.path));
        }
    }

    /// Releases the lock, and removes the file if nothing is left to do.
    pub fn close(mut self) {
        if self.duties == 0 && self.others.is_empty() {
            self.file.remove(true);
        }
    }

    #[inline(never)]
    fn save(&self, duties: u8) -> Result<()> {
        self.require_file()?;
        let mut notes = Vec::new();
        self.file.read_to(&mut notes);
        let earlier_length = notes.len();
        notes.clear();
        for part in [&self.others[..], &self.archive.to_le_bytes(), &[duties]] {
            append(&mut notes, part);
        }
        // Zeros blank out the rest of a longer list.
        notes.resize(notes.len().max(earlier_length), 0);
        let saved = self.file.write(&notes).and_then(|()| self.file.sync());
        saved.map_err(|error| self.failure(error))
    }

    fn failure(&self, error: os::Error) -> Message {
        if !self.file.exists() {
            return Message::cannot("update", self.target.path, error);
        }
        let message = super::update::cannot_update(&self.file.name, self.target.path, error);
        match error {
            os::Error::ACCESS => {
                message.then("\nhint: another user has started an update here, and must finish it")
            }
            _ => message,
        }
    }
}

/// Whether an update has left work to do in the target, or is running there.
pub(super) fn exists(root: &Directory) -> bool {
    LockFile::new(root, NAME).exists()
}

/// For an extraction that overwrites files. If it `changes` any, the target will hold another
/// release, on which the update's command must not run. If that command has itself started the
/// extraction, its update still holds the lock.
pub(super) fn cancel(root: &Directory, path: &[u8], changes: bool, warn: &dyn Fn(Message)) {
    let mut file = LockFile::new(root, NAME);
    if file.try_lock(Opening::Create)
        && let Some(status) = file.status()
        && (changes || status.size == 0)
    {
        file.remove(true);
        if status.size > 0 {
            warn(cancelled(path));
        }
    }
}

#[inline(never)]
fn cancelled(target: &[u8]) -> Message {
    Message::new("an earlier update of \"%\" did not finish, and its command will not run")
        .name(target)
}
