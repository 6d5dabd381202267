//! An archive's file while it is being written: a sequence of blocks, which grows and can be moved.
//!
//! Blocks are encrypted before they are written, so no plaintext of an encrypted archive reaches the disk.

use std::fs::File;
use std::path::Path;

use pack_core::encryption::{Cipher, Costs, Lock, Passphrase, SEALED_TRAILER_SIZE, Salt};
use pack_core::format::block::BlockHeader;
use pack_core::format::envelope::{self, ENCRYPTED_VERSION, HEADER_SIZE, LOCK_SIZE, VERSION};

use crate::error::{Error, Result, cannot};
use crate::host;
use crate::stubs::check_program_length;

pub struct Draft<'a> {
    pub file: &'a File,
    pub path: &'a Path,
    /// Where the blocks start and end.
    pub start: u64,
    pub end: u64,
    pub headers: Vec<BlockHeader>,
    /// The hash of an app's blocks, for the app's name in the cache.
    pub hash: Option<blake3::Hasher>,
    pub encryption: Option<Encryption>,
    pub is_for_windows: bool,
}

impl Draft<'_> {
    /// The bytes between the launcher and the first block.
    pub fn header_size(is_encrypted: bool) -> u64 {
        (HEADER_SIZE + if is_encrypted { LOCK_SIZE } else { 0 }) as u64
    }

    pub fn append(&mut self, header: BlockHeader, coded: &[u8]) -> Result<()> {
        self.headers.push(header);
        if let Some(hash) = &mut self.hash {
            hash.update(coded);
        }
        self.append_block(header, coded)
    }

    /// Writes the index and the trailer after the blocks, and the launcher and the header before
    /// them. Returns the payload's length.
    pub fn finish(&mut self, launcher: &[u8], index: BlockHeader, coded: &[u8]) -> Result<u64> {
        let payload_start = launcher.len() as u64;
        self.move_blocks(payload_start + Self::header_size(self.encryption.is_some()))?;
        self.append_block(index, coded)?;
        let (trailer, so_far) = (envelope::trailer(index), self.end - payload_start);
        if let Some(Encryption { lock, cipher }) = &self.encryption {
            let length = so_far + SEALED_TRAILER_SIZE as u64;
            let header = envelope::header(ENCRYPTED_VERSION, launcher, length);
            self.write_at(0, &[launcher, &header, lock.as_bytes()])?;
            self.end = self.write_sealed(&cipher.with_header(&header), trailer)?;
        } else {
            let header = envelope::header(VERSION, launcher, so_far + trailer.len() as u64);
            self.write_at(0, &[launcher, &header])?;
            self.end = self.write_at(self.end, &[&trailer])?;
        }
        Ok(self.end - payload_start)
    }

    fn append_block(&mut self, header: BlockHeader, coded: &[u8]) -> Result<()> {
        let stored = [&[header.codec.id()], coded];
        self.end = match &self.encryption {
            Some(encryption) => self.write_sealed(&encryption.cipher, stored.concat())?,
            None => self.write_at(self.end, &stored)?,
        };
        Ok(())
    }

    /// Writes `bytes` at the end, encrypted and with their tag, and returns the new end.
    fn write_sealed(&self, cipher: &Cipher, mut bytes: Vec<u8>) -> Result<u64> {
        let tag = cipher.seal(Self::header_size(true) + self.end - self.start, &mut bytes);
        self.write_at(self.end, &[&bytes, &tag])
    }

    /// Writes `parts` one after another from `offset` on, and returns where they end.
    fn write_at(&self, mut offset: u64, parts: &[&[u8]]) -> Result<u64> {
        for part in parts {
            if self.is_for_windows {
                check_program_length(self.path, offset + part.len() as u64)?;
            }
            host::write_all_at(self.file, part, offset).map_err(cannot("write", self.path))?;
            offset += part.len() as u64;
        }
        Ok(offset)
    }

    /// Moves the blocks to `start`, if they are not there.
    fn move_blocks(&mut self, start: u64) -> Result<()> {
        const STEP: u64 = 1 << 20;
        if start == self.start {
            return Ok(());
        }
        let length = self.end - self.start;
        let mut offsets: Vec<u64> = (0..length).step_by(STEP as usize).collect();
        // No step may overwrite bytes that are yet to be moved.
        if start > self.start {
            offsets.reverse();
        }
        for offset in offsets {
            let mut bytes = vec![0; STEP.min(length - offset) as usize];
            host::read_exact_at(self.file, &mut bytes, self.start + offset)
                .map_err(cannot("write", self.path))?;
            self.write_at(start + offset, &[&bytes])?;
        }
        self.start = start;
        self.end = start + length;
        Ok(())
    }
}

/// The key that a new archive is encrypted with.
pub struct Encryption {
    pub lock: Lock,
    pub cipher: Cipher,
}

impl Encryption {
    /// Makes a new salt, and so a new key, for the archive at `path`. Each attempt to write the
    /// archive needs its own: encrypting two texts with the same key and nonce would reveal both.
    pub fn new(passphrase: &Passphrase, path: &Path) -> Result<Self> {
        let mut salt = Salt::default();
        getrandom::fill(&mut salt).map_err(|error| {
            Error::cannot("encrypt", path, format!("the system gives no random bytes: {error}"))
        })?;
        let (lock, cipher) = Lock::new(passphrase, Costs::DEFAULT, &salt)
            .map_err(|_| Error::cannot("encrypt", path, "out of memory"))?;
        Ok(Self { lock, cipher })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_archive_for_windows_must_stay_below_4_gib() {
        let (file, path) = (&tempfile::tempfile().unwrap(), Path::new("x"));
        let write_to = |length: u64, is_for_windows| {
            let (headers, hash, encryption) = (Vec::new(), None, None);
            let draft =
                Draft { file, path, start: 0, end: 0, headers, hash, encryption, is_for_windows };
            draft.write_at(length - 1, &[b"x"]).map_err(|error| error.to_string())
        };

        assert!(write_to((1 << 32) - 1, true).is_ok() && write_to(1 << 32, false).is_ok());
        assert!(write_to(1 << 32, true).unwrap_err().contains("4 GiB"));
    }
}
