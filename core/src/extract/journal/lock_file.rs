//! A file in the target's root that one run at a time can hold. The journal is one.
//!
//! A lock on a file also reaches the other hosts of a network file system, which a lock on the
//! directory would not. Creating the file leaves the target's own time as it was, and so can
//! removing it.

use alloc::vec::Vec;

use super::contents::each_part;
use crate::extract::stage::attributes::OWNER_ALL;
use crate::os::{self, Access, Directory, Error, File, Kind, STICKY, Status, user_id};
use crate::text::{append, append_decimal, join};

/// Some file systems give a file another identity at each look, so the attempts must end.
const MAX_ATTEMPTS: u32 = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    /// Only reads the file, if it is there.
    Existing,
    Create,
    /// Creates the file even in a read-only directory, if the user owns that directory.
    CreateDespiteMode,
}

pub struct LockFile<'a> {
    root: &'a Directory,
    pub name: Vec<u8>,
    file: os::Result<File>,
    /// The file is only held as a lock, and is neither changed nor removed.
    pub is_left_alone: bool,
}

impl<'a> LockFile<'a> {
    pub const MILLISECONDS_BETWEEN_ATTEMPTS: u32 = 20;
    pub const ATTEMPTS_IN_A_SECOND: u32 = 1000 / Self::MILLISECONDS_BETWEEN_ATTEMPTS;

    #[inline(never)]
    pub fn new(root: &'a Directory, name: &[u8]) -> Self {
        let mut name = join(&[name]);
        // In a directory such as /tmp, each user has their own file, and cannot block the others.
        if root.status().is_ok_and(|root| root.mode & STICKY != 0) {
            append(&mut name, b"-");
            append_decimal(&mut name, user_id().into());
        }
        Self { root, name, file: Err(Error::NOT_FOUND), is_left_alone: false }
    }

    /// Returns false if another run holds the file. It returns true if the file cannot be opened:
    /// see [`Self::error`].
    #[inline(never)]
    pub fn try_lock(&mut self, opening: Opening) -> bool {
        for _ in 0..MAX_ATTEMPTS {
            self.file = Err(Error::NOT_FOUND);
            let mut opened = Err(Error::NOT_FOUND);
            let mut open = |access| {
                opened = self.root.open(&self.name, access);
                opened.as_ref().err().copied()
            };
            if opening == Opening::Existing {
                open(Access::ReadInPlace);
            } else if self.exists() {
                open(Access::OpenOrCreate);
            } else {
                self.change_root(opening, true, &mut || open(Access::OpenOrCreate));
            }
            self.file = opened;
            let Ok(file) = &self.file else { break };
            if !file.try_lock() {
                return false;
            }
            // A run removes the file as it ends, and a lock on a removed file keeps nobody out.
            if let (Ok(own), Ok(named)) = (file.status(), self.root.status_of(&self.name))
                && own.identity == named.identity
            {
                // Writing to a second link would change a file outside the target.
                if own.kind != Kind::File || own.names > 1 {
                    self.file = Err(Error::ACCESS);
                }
                break;
            }
        }
        true
    }

    #[inline(never)]
    pub fn status(&self) -> Option<Status> {
        self.file.as_ref().ok()?.status().ok()
    }

    pub fn exists(&self) -> bool {
        self.root.status_of(&self.name).is_ok()
    }

    /// Why the file could not be opened. Such a file reads as empty, and writing it does nothing.
    pub fn error(&self) -> Option<Error> {
        self.file.as_ref().err().copied()
    }

    /// Replaces `bytes` with the file's contents.
    #[inline(never)]
    pub fn read_to(&self, bytes: &mut Vec<u8>) {
        bytes.clear();
        if let Ok(file) = &self.file {
            let _ = each_part(file, &mut |part, _| {
                append(bytes, part);
                Ok(())
            });
        }
    }

    #[inline(never)]
    pub fn write(&self, bytes: &[u8]) -> os::Result<()> {
        self.writable().map_or(Ok(()), |file| file.write_all_at(bytes, 0))
    }

    fn writable(&self) -> Option<&File> {
        self.file.as_ref().ok().filter(|_| !self.is_left_alone)
    }

    pub fn truncate(&self) {
        if let Some(file) = self.writable() {
            let _ = file.extend_to(0);
        }
    }

    /// Waits until the file's contents and its name would survive a power cut.
    #[inline(never)]
    pub fn sync(&self) -> os::Result<()> {
        let Ok(file) = &self.file else { return Ok(()) };
        unless_unsupported(file.sync().and_then(|()| self.root.sync_entry(b".")))
    }

    /// Removes the file, and only then releases the lock.
    #[inline(never)]
    pub fn remove(&mut self, keeps_time: bool) {
        if let Ok(file) = core::mem::replace(&mut self.file, Err(Error::NOT_FOUND))
            && !self.is_left_alone
        {
            let mut file = Some(file);
            self.change_root(Opening::CreateDespiteMode, keeps_time, &mut || {
                // NFS and SMB keep an open file under some name, until it is closed.
                self.root.remove_file(&self.name).map(|()| file = None).err()
            });
        }
    }

    /// Runs `change`, which creates or removes the file, and returns any error.
    #[inline(never)]
    fn change_root(
        &self,
        opening: Opening,
        keeps_time: bool,
        change: &mut dyn FnMut() -> Option<Error>,
    ) {
        let Ok(before) = self.root.status() else { return };
        let mut error = change();
        if error == Some(Error::ACCESS)
            && opening == Opening::CreateDespiteMode
            && self.root.set_directory_mode(b".", before.mode | OWNER_ALL).is_ok()
        {
            error = change();
            let _ = self.root.set_directory_mode(b".", before.mode);
        }
        if error.is_none() && keeps_time {
            let _ = self.root.set_modified_of(b".", before.modified);
        }
    }
}

/// A file system that cannot sync is no reason to fail.
#[inline(never)]
pub fn unless_unsupported(synced: os::Result<()>) -> os::Result<()> {
    synced.or_else(|error| if error.is_unsupported() { Ok(()) } else { Err(error) })
}
