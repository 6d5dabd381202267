//! The table of an update's [patches](crate::codec::patch): what each reads, and what it makes.
//!
//! Laid end to end, the patches make the bytes of all written files, in the order of the entries.
//! Their streams fill the archive's first blocks.

use alloc::vec::Vec;

use super::old_tree::OldTree;
use crate::codec::DecodeError;
use crate::codec::patch::{STREAMS, shifts};
use crate::format::index::{Block, Entry, EntryKind, Index, reserve};
use crate::format::limits;
use crate::format::reader::Reader;

type Result<T> = core::result::Result<T, DecodeError>;

/// No patch takes fewer bytes of the table.
const SHORTEST_RECORD: usize = STREAMS + 12;

pub struct Patch<'a> {
    /// The numbers of its first block and of the one after its last.
    pub blocks: (usize, usize),
    pub stream_lengths: [u32; STREAMS],
    /// The two parts of its window.
    pub old_length: usize,
    pub new_length: usize,
    /// Of the new part.
    pub checksum: u64,
    /// The most that applying it takes.
    pub memory: usize,
    old_parts: &'a [u8],
    expansions: &'a [u8],
    /// Where its files' bytes start, and how many there are.
    start: Tiling,
    length: u64,
}

/// A part of a window's old bytes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct OldPart {
    /// The old entry.
    pub entry: u32,
    pub offset: u64,
    /// In the window.
    pub length: usize,
    pub reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reading {
    AsItIs,
    /// From a deflate stream of this length.
    Inflated(usize),
}

/// A run of one file's bytes that a patch makes.
#[derive(Clone, Copy)]
pub struct Output {
    /// The new entry.
    pub entry: u32,
    pub offset: u64,
    pub length: usize,
    /// If the window has it in expanded form, the length of that.
    pub expanded_length: Option<usize>,
}

/// A place in the row of patched files.
#[derive(Clone, Copy, Default)]
struct Tiling {
    entry: u32,
    offset: u64,
}

#[inline(always)]
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(DecodeError::Damaged) }
}

/// A length in memory. A sum of millions of them cannot overflow.
#[inline(never)]
fn read_length(reader: &mut Reader) -> usize {
    reader.number().min(limits::WINDOW as u64 + 1) as usize
}

#[inline(never)]
pub(super) fn parse<'a>(table: &'a [u8], index: &Index, old: &OldTree) -> Result<Vec<Patch<'a>>> {
    let mut patches = reserve(table.len() / SHORTEST_RECORD)?;
    let (mut table, mut start, mut first_block) = (Reader::new(table), Tiling::default(), 0);
    while !table.is_empty() {
        let length = read_length(&mut table) as u64;
        let checksum = table.bytes(8).first_chunk().copied().map_or(0, u64::from_le_bytes);
        let end_block = first_block + read_length(&mut table);
        let stream_lengths = [(); STREAMS].map(|()| read_length(&mut table) as u32);
        let [old_parts, expansions] = [(); 2].map(|()| {
            let length = table.number();
            table.bytes(length)
        });
        ensure(!table.has_overrun() && length > 0)?;
        let mut patch = Patch {
            blocks: (first_block, end_block),
            stream_lengths,
            old_length: 0,
            new_length: 0,
            checksum,
            memory: 0,
            old_parts,
            expansions,
            start,
            length,
        };
        start = patch.measure(index, old)?;
        first_block = end_block;
        patches.push(patch);
    }
    ensure(start.next(&index.entries, old, 1).is_none())?;
    Ok(patches)
}

impl Tiling {
    /// Moves past the next run of at most `most` bytes, and returns it.
    #[inline(never)]
    fn next(&mut self, entries: &[Entry], old: &OldTree, most: u64) -> Option<Output> {
        loop {
            let entry = entries.get(self.entry as usize)?;
            let is_patched = entry.kind == EntryKind::File && !old.keeps(entry);
            if is_patched && self.offset < entry.size {
                let (offset, length) = (self.offset, most.min(entry.size - self.offset));
                self.offset += length;
                let (entry, length) = (self.entry, length as usize);
                return Some(Output { entry, offset, length, expanded_length: None });
            }
            *self = Self { entry: self.entry + 1, offset: 0 };
        }
    }
}

impl Patch<'_> {
    /// Checks the patch, works out its lengths and memory, and returns where the next one starts.
    fn measure(&mut self, index: &Index, old: &OldTree) -> Result<Tiling> {
        let blocks = index.blocks.get(self.blocks.0..self.blocks.1).ok_or(DecodeError::Damaged)?;
        let streams: usize = self.stream_lengths.iter().map(|&length| length as usize).sum();
        let (mut decoded, mut decoder) = (0, 0);
        for Block { header, .. } in blocks {
            decoded += header.length as usize;
            decoder = header.memory().max(decoder);
        }
        ensure(decoded == streams)?;

        // Threads may hold all deflate streams at once.
        let (mut old_length, mut new_length, mut deflated) = (0, 0, 0);
        for part in self.old_parts(old) {
            let part = part?;
            old_length += part.length;
            if let Reading::Inflated(length) = part.reading {
                deflated += length;
            }
        }
        let (mut end, mut made) = (self.start, 0);
        for output in self.outputs(&index.entries, old) {
            new_length += output.expanded_length.unwrap_or(output.length);
            made += output.length as u64;
            end = Tiling { entry: output.entry, offset: output.offset + output.length as u64 };
        }
        ensure(made == self.length)?;
        let window = old_length + new_length;
        // Rebuilding comes when the streams are gone, and makes no more than it is given.
        let rebuilding = if self.expansions.is_empty() { 0 } else { 2 * new_length };
        let applying = streams + shifts::MEMORY.max(deflated);
        self.memory = (streams + decoder).max(window + applying.max(rebuilding));
        (self.old_length, self.new_length) = (old_length, new_length);
        let fits = window <= limits::WINDOW && self.memory <= limits::PATCH_MEMORY;
        if fits { Ok(end) } else { Err(DecodeError::PastLimit) }
    }

    /// Each lies within an old file that is hashed.
    pub fn old_parts(&self, old: &OldTree) -> impl Iterator<Item = Result<OldPart>> {
        let (mut reader, mut number) = (Reader::new(self.old_parts), 0u64);
        core::iter::from_fn(move || {
            (!reader.is_empty()).then(|| read_old_part(&mut reader, &mut number, old))
        })
    }

    pub fn outputs(&self, entries: &[Entry], old: &OldTree) -> impl Iterator<Item = Output> {
        let (mut at, mut left, mut expansions) =
            (self.start, self.length, Reader::new(self.expansions));
        core::iter::from_fn(move || {
            let output = at.next(entries, old, Some(left).filter(|&left| left > 0)?)?;
            left -= output.length as u64;
            let expanded_length = Some(read_length(&mut expansions)).filter(|&length| length > 0);
            Some(Output { expanded_length, ..output })
        })
    }
}

#[inline(never)]
fn read_old_part(reader: &mut Reader, number: &mut u64, old: &OldTree) -> Result<OldPart> {
    *number = number.wrapping_add_signed(reader.signed());
    let entry = old.entries.get(*number as usize).ok_or(DecodeError::Damaged)?;
    let form = reader.number();
    let (offset, read) = match form {
        0 => (0, entry.size.min(limits::WINDOW as u64 + 1) as usize),
        1 | 2 => (reader.number(), read_length(reader)),
        _ => return Err(DecodeError::TooNew),
    };
    let (length, reading) = if form == 2 {
        (read_length(reader), Reading::Inflated(read))
    } else {
        (read, Reading::AsItIs)
    };
    let is_within = offset.saturating_add(read as u64) <= entry.size;
    ensure(is_within && old.action(entry).is_hashed() && !reader.has_overrun())?;
    Ok(OldPart { entry: entry.number, offset, length, reading })
}
