//! Address regions: the parts of a patch's window that are known to hold addresses.

use core::ops::Range;

use super::stream::{Input, Stream, Streams};
use super::tables::{self, Direction};
use crate::error::DecodeError;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Content {
    X86 = 0,
    /// ELF's relocations with addends.
    Relocations = 1,
    /// ELF's symbols.
    Symbols = 2,
    /// Pairs of 32-bit addresses, as in ELF's `.eh_frame_hdr`.
    Pairs = 3,
    /// Triples of 32-bit addresses, as in PE's `.pdata`.
    Triples = 4,
    /// The records that unwind the stack, in `.eh_frame`.
    Frames = 5,
}

const CONTENTS: [Content; 6] = {
    use Content::*;
    [X86, Relocations, Symbols, Pairs, Triples, Frames]
};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct AddressRegion {
    pub content: Content,
    pub start: usize,
    pub end: usize,
}

impl AddressRegion {
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Converts a table, and leaves code alone.
    pub fn convert(&self, window: &mut [u8], direction: Direction) {
        let bytes = &mut window[self.range()];
        let (words, rising) = match self.content {
            Content::X86 => return,
            Content::Frames => return tables::convert_frames(bytes, direction),
            Content::Relocations => (6, 0b01_0001),
            Content::Symbols => (6, 0b00_0101),
            Content::Pairs => (2, 0b11),
            Content::Triples => (3, 0b111),
        };
        tables::convert_rows(bytes, words, rising, direction);
    }
}

/// Reads the address regions of a patch. They are in ascending order and do not overlap.
pub(super) struct AddressRegions<'a> {
    input: Input<'a>,
    end: usize,
}

impl<'a> AddressRegions<'a> {
    pub fn new(streams: &Streams<'a>) -> Self {
        Self { input: Input::new(streams, Stream::AddressRegions), end: 0 }
    }

    #[inline(never)]
    pub fn next(&mut self, window_length: usize) -> Result<Option<AddressRegion>, DecodeError> {
        let Some(content) = self.input.number() else { return Ok(None) };
        let content = *CONTENTS.get(content).ok_or(DecodeError::TooNew)?;
        let start = self.end + self.input.number().ok_or(DecodeError::Damaged)?;
        self.end = start + self.input.number().ok_or(DecodeError::Damaged)?;
        let region = AddressRegion { content, start, end: self.end };
        if region.end <= window_length { Ok(Some(region)) } else { Err(DecodeError::Damaged) }
    }
}
