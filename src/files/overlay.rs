//! Changes that are applied to a file's bytes while they are read. The file on disk is not
//! modified.

use std::fs::File;
use std::io;

use crate::host;

/// The changed file consists of the original, optional zero padding, and an optional second copy of
/// the original's last bytes (the tail). Patches then overwrite any part of that.
#[derive(Clone, Debug)]
pub struct Overlay {
    pub original_length: u64,
    /// Where the zeros end.
    padded_length: u64,
    tail_length: u64,
    patches: Vec<(u64, Vec<u8>)>,
}

impl Overlay {
    pub fn new(original_length: u64) -> Self {
        Self { original_length, padded_length: original_length, tail_length: 0, patches: vec![] }
    }

    pub fn length(&self) -> u64 {
        self.padded_length + self.tail_length
    }

    pub fn changes_nothing(&self) -> bool {
        self.patches.is_empty() && self.length() == self.original_length
    }

    pub fn patch(&mut self, offset: u64, bytes: &[u8]) {
        self.patches.push((offset, bytes.to_vec()));
    }

    /// Adds zeros up to `length`, and then the last `tail_length` bytes of the original.
    pub fn extend(&mut self, length: u64, tail_length: u64) {
        (self.padded_length, self.tail_length) = (length, tail_length);
    }

    /// Fills `buffer` with the changed file's bytes from `offset` on.
    pub fn read_exact_at(&self, file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        buffer.fill(0);
        let tail = self.original_length - self.tail_length;
        let copies = [(0, self.original_length, 0), (self.padded_length, self.tail_length, tail)];
        for (start, length, source) in copies {
            if let Some((part, skipped)) = overlap(buffer, offset, start, length) {
                host::read_exact_at(file, part, source + skipped)?;
            }
        }
        for (start, bytes) in &self.patches {
            if let Some((part, skipped)) = overlap(buffer, offset, *start, bytes.len() as u64) {
                part.copy_from_slice(&bytes[skipped as usize..][..part.len()]);
            }
        }
        Ok(())
    }
}

/// Intersects the file range of `length` bytes at `start` with a buffer that holds the file from
/// `offset`. Returns the shared part of the buffer, and that part's offset within the range.
fn overlap(buffer: &mut [u8], offset: u64, start: u64, length: u64) -> Option<(&mut [u8], u64)> {
    let (from, to) = (start.max(offset), (start + length).min(offset + buffer.len() as u64));
    (from < to)
        .then(|| (&mut buffer[(from - offset) as usize..(to - offset) as usize], from - start))
}
