//! The journal: how a tree that is in use changes from one whole state to another.
//!
//! Extractions and updates both use it. The journal is a file in the target. It is the target's
//! lock, and it lists the names that the run will change, one [`Record`] for each. A run goes
//! through these steps:
//!
//! 1. [`Journal::lock`] takes the lock. Then the run deals with what a killed run has left: see
//!    `recover` for an extraction, and `evidence` for an update.
//! 2. The run [adds](Journal::add) its records, [saves](Journal::save) them, and stages the new
//!    entries under temporary names.
//! 3. [`Journal::sync`] puts the staged entries on the disk. [`Journal::commit`] gives them their
//!    real names, and what they replace gets the temporary names. Then it syncs again.
//! 4. [`Journal::discard`] removes whatever has a temporary name. After a failure,
//!    [`Journal::undo`] comes first, and takes the renames back.
//!
//! The tree is the truth, and the journal is only a hint. Between a kill and the next run, anyone
//! may have edited or restored the files. So recovery moves a file only if its checksum proves
//! which version it is.

mod commit;
mod contents;
mod evidence;
mod lock_file;
mod record;
mod recover;
mod sync;

use alloc::vec::Vec;

pub use contents::{MISSING, PART, checksum_of, each_part};
pub use evidence::Evidence;
pub use lock_file::{LockFile, Opening};
pub use record::{Change, OnError, Record};

use super::archive::Archive;
use super::options::{Options, Overwrite};
use super::target::Target;
use crate::codec::DecodeError;
use crate::message::{Message, Result};
use crate::os::{self, pause};
use crate::text::{append, join};

const NAME: &[u8] = b".pack-journal";

/// Explains an error at a path (the first argument) in a target (the second argument).
pub type Describe = fn(&[u8], &[u8], os::Error) -> Message;

pub struct Journal<'a> {
    file: LockFile<'a>,
    target: &'a Target<'a>,
    options: &'a Options<'a>,
    describe: Describe,
    /// Identifies the archive that is running.
    archive: u64,
    header: Header,
    /// Room for the header, and then the records, as they are stored.
    bytes: Vec<u8>,
    /// On Windows, an update renames a running program, and a later run removes it.
    pub moves_running_programs: bool,
    /// The archive has names that differ only in case, and the target ignores case.
    names_may_clash: bool,
}

/// The start of the file.
#[derive(Clone, Copy, Default)]
struct Header {
    /// The archive whose run wrote the file.
    archive: u64,
    /// The mode that an extraction will leave the target with; 0 if the mode stays.
    root_mode: u16,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub enum State {
    /// The run can simply be repeated: it is an extraction, or an update that is still staging.
    #[default]
    Repeatable = 0,
    /// An update that is making its renames. It needs the old files that have temporary names.
    Renaming = 1,
    /// An update whose renames have all succeeded.
    Committed = 2,
}

const HEADER_SIZE: usize = 16;

impl<'a> Journal<'a> {
    /// A journal that is not yet locked.
    #[inline(always)]
    pub fn new(
        archive: &Archive,
        target: &'a Target,
        options: &'a Options,
        describe: Describe,
    ) -> Self {
        Self {
            file: LockFile::new(&target.directory, NAME),
            target,
            options,
            describe,
            archive: archive.id(),
            header: Header::default(),
            bytes: Vec::new(),
            moves_running_programs: false,
            names_may_clash: false,
        }
    }

    /// Locks the target, and reads what a killed run has left. If another archive has the lock, this
    /// waits for it. A second run of the same archive has nothing to add, so it is refused, unless
    /// the options say to wait.
    #[inline(never)]
    pub fn lock(&mut self, archive: &Archive, opening: Opening) -> Result<()> {
        let mut attempts = 0;
        loop {
            let is_locked = self.file.try_lock(opening);
            self.read();
            if is_locked {
                return Ok(());
            }
            attempts += 1;
            if !self.options.waits {
                if self.is_own() {
                    let template = "cannot extract to \"%\": another run is doing so";
                    return Err(Message::new(template).name(self.target.path));
                }
                if attempts == LockFile::ATTEMPTS_IN_A_SECOND {
                    (self.options.warn)(
                        Message::new("waiting for another run in \"%\"").name(self.target.path),
                    );
                }
            }
            pause(LockFile::MILLISECONDS_BETWEEN_ATTEMPTS);
            if !self.options.progress.0(0) {
                return Err(archive.source.undecodable(DecodeError::Interrupted));
            }
        }
    }

    fn read(&mut self) {
        self.file.read_to(&mut self.bytes);
        if self.bytes.len() < HEADER_SIZE {
            self.bytes.clear();
            append(&mut self.bytes, &[0; HEADER_SIZE]);
        }
        let Some(([archive, flags], _)) = self.bytes.as_chunks().0.split_first_chunk() else {
            return;
        };
        let state = match flags[2] {
            0 => State::Repeatable,
            1 => State::Renaming,
            _ => State::Committed,
        };
        let root_mode = u64::from_le_bytes(*flags) as u16;
        self.header = Header { archive: u64::from_le_bytes(*archive), root_mode, state };
    }

    fn has_records(&self) -> bool {
        self.bytes.len() > HEADER_SIZE
    }

    /// Before the recovery: whether a killed run of this same archive left the journal.
    pub fn is_own(&self) -> bool {
        self.header.archive == self.archive
    }

    /// The archive whose run has written the journal.
    pub fn writer(&self) -> u64 {
        self.header.archive
    }

    /// Fails if the target's file system would take two of the archive's names for one.
    pub fn check_case(&mut self, archive: &Archive) -> Result<()> {
        if let Some(check) = (archive.source.features.case_check)() {
            self.names_may_clash = check(archive, &self.target.directory, &self.file.name)?;
        }
        Ok(())
    }

    /// The mode that a killed run of this archive would have left the target with.
    pub fn root_mode(&self) -> Option<u16> {
        Some(self.header.root_mode).filter(|&mode| mode != 0)
    }

    pub fn set_root_mode(&mut self, mode: Option<u16>) {
        self.header.root_mode = mode.unwrap_or(0);
    }

    /// Fails if the journal's file could not be opened or created.
    pub fn require_file(&self) -> Result<()> {
        self.file.error().map_or(Ok(()), |error| Err(self.failure(&self.file.name, error)))
    }

    /// Fails if another user's run has the journal, or has left it behind.
    pub fn refuse_foreign(&self) -> Result<()> {
        if self.file.exists() { self.require_file() } else { Ok(()) }
    }

    /// Writes the journal to its file, if it has one.
    #[inline(never)]
    pub fn save(&mut self) -> Result<()> {
        let Header { archive, root_mode, state } = self.header;
        let flags = u64::from(root_mode) | (state as u64) << 16;
        if let Some(header) = self.bytes.as_chunks_mut().0.first_chunk_mut() {
            *header = [archive.to_le_bytes(), flags.to_le_bytes()];
        }
        self.file.write(&self.bytes).map_err(|error| self.failure(&self.file.name, error))
    }

    /// Saves the journal, with how far the update has come.
    pub fn save_as(&mut self, state: State) -> Result<()> {
        self.header.state = state;
        self.save()
    }

    /// Removes the file, unless it has records that a later run must deal with. With `keeps_time`,
    /// the target's own time stays as it is.
    pub fn close(&mut self, keeps_time: bool) {
        if !self.has_records() {
            self.file.remove(keeps_time);
        }
    }

    /// Drops all records except those whose temporary name could not be removed yet.
    #[inline(never)]
    pub fn forget_finished(&mut self) {
        let mut unfinished = join(&[&[0; HEADER_SIZE]]);
        self.each_record(&mut |record| {
            if record.change == Change::Discard {
                append(&mut unfinished, record.encode().as_flattened());
                append(&mut unfinished, record.path);
                append(&mut unfinished, b"\0");
            }
        });
        self.bytes = unfinished;
    }

    fn follows_symlinks(&self) -> bool {
        self.options.overwrite == Overwrite::FilesAsTar && self.is_own()
    }

    #[inline(never)]
    fn failure(&self, path: &[u8], error: os::Error) -> Message {
        (self.describe)(path, self.target.path, error)
    }
}
