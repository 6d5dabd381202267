//! Spool files: temporary files that replace a pipe when the work needs to seek, or hold more than
//! fits in memory. The contents of packed files go only to a [`PrivateSpool`].

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use pack_cipher::{Key, apply_keystream};

use crate::error::{Error, Result, cannot};
use crate::host;

const BUFFER_SIZE: usize = 256 << 10;

/// Creates a file without a name in the system's temporary directory.
pub fn spool() -> Result<File> {
    tempfile::tempfile().map_err(spool_failed)
}

/// Copies the rest of `input` to a new spool file. `path` is the input's name in messages.
pub fn spool_copy(input: impl Read, path: &Path) -> Result<File> {
    copy_to(spool()?, input, path)
}

pub(super) fn copy_to(mut copy: File, mut input: impl Read, path: &Path) -> Result<File> {
    let mut buffer = vec![0; BUFFER_SIZE];
    loop {
        match input.read(&mut buffer).map_err(cannot("read", path))? {
            0 => return host::check_written(&copy).map(|()| copy).map_err(spool_failed),
            count => copy.write_all(&buffer[..count]).map_err(spool_failed)?,
        }
    }
}

/// A spool file that is encrypted with a random key. The key is only in memory, so the disk keeps
/// nothing readable of the files that go into an encrypted archive.
pub struct PrivateSpool {
    file: File,
    key: Key,
    length: u64,
}

impl PrivateSpool {
    pub fn new() -> Result<Self> {
        let mut key = Key::default();
        getrandom::fill(&mut key).map_err(|error| {
            Error::new(format!(
                "cannot encrypt a temporary file: the system gives no random bytes: {error}"
            ))
        })?;
        Ok(Self { file: spool()?, key, length: 0 })
    }

    /// Returns the position of `bytes` in the file.
    pub fn append(&mut self, bytes: &[u8]) -> Result<u64> {
        let start = self.length;
        for piece in bytes.chunks(BUFFER_SIZE) {
            let (mut piece, position) = (piece.to_vec(), self.length);
            // Even if the write fails, no part of the keystream is used again.
            self.length += piece.len() as u64;
            apply_keystream(&self.key, position, &mut piece);
            host::write_all_at(&self.file, &piece, position).map_err(spool_failed)?;
        }
        Ok(start)
    }

    /// Fills `bytes` from `position` on.
    pub fn read(&self, bytes: &mut [u8], position: u64) -> Result<()> {
        host::read_exact_at(&self.file, bytes, position)
            .map_err(|error| cannot("read a temporary file in", &std::env::temp_dir())(error))?;
        apply_keystream(&self.key, position, bytes);
        Ok(())
    }
}

/// The error for a spool file that cannot be created or written.
pub fn spool_failed(error: io::Error) -> Error {
    cannot("write a temporary file in", &std::env::temp_dir())(error)
}
