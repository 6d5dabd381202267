//! The region filter: each part of a program gets the transform that suits it.
//!
//! [`Regions::find`] detects the parts by their content, so it does not matter where a block cuts a
//! file, or what the file's format is. [`Regions::apply`] transforms the parts and returns a table
//! of them, which is stored before the coded bytes. [`decode`] undoes all that. Each transform is
//! reversible on any bytes, so a wrong guess only makes the output larger.
//!
//! | file | job |
//! |---|---|
//! | `region` | the kinds of region, and the table |
//! | `instruction`, `streams` | x86 code: its addresses move to streams of their own |
//! | `columns` | tables of records, such as relocations, symbols and PE's unwind table |
//! | `frames` | ELF's unwind tables |
//! | `hashes` | ELF's hashes of symbol names |
//! | `words` | reads and changes 32-bit fields |
//! | `find/` | finds the regions |
#![forbid(unsafe_code)]

mod columns;
mod find;
mod frames;
mod hashes;
mod instruction;
mod region;
mod streams;
#[cfg(test)]
mod tests;
mod words;

use alloc::vec::Vec;

use super::address::Direction;
use super::arm64;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::progress::Progress;
use crate::registry::Decode;
use region::{Kind, MAX_REGION, Region, Table};
use words::Surroundings;

/// The type of [`decode`].
pub type DecodeRegions = fn(Decode, &[u8], &mut [u8], Progress) -> Result<(), DecodeError>;

/// The regions of one block, in order.
pub struct Regions(Vec<Region>);

impl Regions {
    pub fn find(block: &[u8]) -> Self {
        Self(find::regions(block))
    }

    /// How many bytes the regions cover.
    pub fn length(&self) -> usize {
        self.0.iter().map(|region| region.length).sum()
    }

    /// Transforms the block, and returns the region table. `scratch` must have room for any region.
    pub fn apply(mut self, block: &mut [u8], scratch: &mut [u8]) -> Vec<u8> {
        for is_derived in [true, false] {
            for region in self.0.iter_mut().rev().filter(|it| it.kind.is_derived() == is_derived) {
                let bytes = &mut block[region.start..][..region.length];
                match region.kind {
                    Kind::X86_64 | Kind::X86_32 => {
                        region.values = streams::split(bytes, region, scratch)
                    }
                    Kind::Columns => columns::apply(bytes, region, scratch),
                    _ => convert(block, region, Direction::ToAbsolute),
                }
            }
        }
        region::write_table(&self.0)
    }
}

/// Decodes a block whose coded bytes start with a table of regions.
#[inline(never)]
pub fn decode(
    codec: Decode,
    coded: &[u8],
    out: &mut [u8],
    progress: Progress,
) -> Result<(), DecodeError> {
    let mut table = Table::new(coded, out.len());
    while table.next()?.is_some() {}
    codec(table.rest(), out, progress)?;
    undo(coded, out, &mut scratch_for(out)?, progress)
}

/// Restores a block by the table at the start of `table`. `scratch` has room for any region.
#[inline(always)]
pub fn undo(
    table: &[u8],
    block: &mut [u8],
    scratch: &mut [u8],
    progress: Progress,
) -> Result<(), DecodeError> {
    for is_derived in [false, true] {
        let mut table = Table::new(table, block.len());
        while let Some(region) = &table.next()? {
            progress.advance(0)?;
            let bytes = &mut block[region.start..][..region.length];
            match region.kind {
                kind if kind.is_derived() != is_derived => {}
                Kind::X86_64 | Kind::X86_32 => {
                    streams::join(bytes, region, scratch).ok_or(DecodeError::Damaged)?;
                }
                Kind::Columns => columns::undo(bytes, region, scratch),
                _ => convert(block, region, Direction::ToRelative),
            }
        }
    }
    Ok(())
}

/// Allocates room for a copy of any region. A decoder does this after the codec has freed its
/// tables, so the two do not add up.
#[inline(always)]
pub fn scratch_for(block: &[u8]) -> Result<Buffer<u8>, DecodeError> {
    Buffer::sparse(block.len().min(MAX_REGION))
}

/// Applies or undoes one of the transforms that do not reorder bytes.
#[inline(always)]
fn convert(block: &mut [u8], region: &Region, direction: Direction) {
    let (before, rest) = block.split_at_mut(region.start);
    let (bytes, after) = rest.split_at_mut(region.length);
    let around = Surroundings { before, gap: region.length, after };
    match region.kind {
        Kind::Arm64 => arm64::convert(bytes, region.values[0], direction),
        Kind::Frames => frames::convert(bytes, direction),
        Kind::FrameIndex => frames::convert_index(bytes, &around, direction),
        Kind::Hashes => hashes::convert(bytes, &around, region.values),
        Kind::X86_64 | Kind::X86_32 | Kind::Columns => {}
    }
}
