//! An archive's file while it is being written: a row of blocks, which grows and can be moved.

use std::fs::File;
use std::path::Path;

use pack_core::format::block::BlockHeader;

use crate::error::{Result, cannot};
use crate::host;

pub struct Draft<'a> {
    pub file: &'a File,
    pub path: &'a Path,
    /// Where the blocks start and end.
    pub start: u64,
    pub end: u64,
    pub headers: Vec<BlockHeader>,
    /// Of an app's blocks, for its name in the cache.
    pub hash: Option<blake3::Hasher>,
}

impl Draft<'_> {
    pub fn append(&mut self, header: BlockHeader, coded: &[u8]) -> Result<()> {
        self.headers.push(header);
        if let Some(hash) = &mut self.hash {
            hash.update(coded);
        }
        self.end = self.write_at(self.end, &[&[header.codec.id()], coded])?;
        Ok(())
    }

    /// Writes `parts` one after another from `offset` on, and returns where they end.
    pub fn write_at(&self, mut offset: u64, parts: &[&[u8]]) -> Result<u64> {
        for part in parts {
            host::write_all_at(self.file, part, offset).map_err(cannot("write", self.path))?;
            offset += part.len() as u64;
        }
        Ok(offset)
    }

    /// Moves the blocks to `start`, if they are not there.
    pub fn move_blocks(&mut self, start: u64) -> Result<()> {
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
