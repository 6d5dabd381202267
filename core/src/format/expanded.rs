//! The *expanded form* of data that contains deflate streams, such as a zip file. It holds the
//! inflated data, which compresses better, and *rebuild plans* that say how to deflate that data to
//! exactly the original bytes.
//!
//! The expanded form is a series of [`Unit`]s, each of which is rebuilt and checked on its own. A
//! unit never rebuilds to more than its own length, which limits the memory and time that a forged
//! unit can use.

use alloc::vec::Vec;

use super::checksum::checksum;
use super::index::write::{put_byte_string, put_number};
use super::limits;
use super::reader::Reader;
use crate::codec::deflate::Rebuilder;
use crate::codec::{Buffer, DecodeError, Progress};

type Result<T> = core::result::Result<T, DecodeError>;

/// Units and their texts start at multiples of this, because the filters for machine code need
/// aligned data.
const ALIGNMENT: usize = 8;

#[derive(Clone, Copy)]
pub struct Unit<'a> {
    /// The length of the rebuilt bytes. The checksum is of the rebuilt bytes too.
    pub length: usize,
    pub checksum: u64,
    /// The text is itself in expanded form.
    pub is_nested: bool,
    /// The rebuild plan.
    pub recipe: &'a [u8],
    /// The bytes around the deflate streams, such as headers.
    pub frame: &'a [u8],
    /// The inflated data.
    pub text: &'a [u8],
}

/// The length that `expanded` rebuilds to, which is at most the length of `expanded`.
#[inline(never)]
pub fn rebuilt_length(mut expanded: &[u8]) -> Result<usize> {
    let mut length = 0;
    while !expanded.is_empty() {
        length += Unit::take(&mut expanded)?.length;
    }
    Ok(length)
}

/// Rebuilds and checks the original bytes, on one thread.
pub fn rebuild(expanded: &[u8], progress: Progress) -> Result<Buffer<u8>> {
    rebuild_series(expanded, &mut Rebuilder::new()?, 1, progress)
}

fn rebuild_series(
    mut expanded: &[u8],
    rebuilder: &mut Rebuilder,
    depth: usize,
    progress: Progress,
) -> Result<Buffer<u8>> {
    if depth > limits::NESTING {
        return Err(DecodeError::PastLimit);
    }
    let (mut rebuilt, mut at) = (Buffer::sparse(rebuilt_length(expanded)?)?, 0);
    while !expanded.is_empty() {
        let unit = Unit::take(&mut expanded)?;
        unit.rebuild(rebuilder, &mut rebuilt[at..][..unit.length], depth, progress)?;
        at += unit.length;
    }
    Ok(rebuilt)
}

impl<'a> Unit<'a> {
    /// Reads the first unit of `series`, and moves past it.
    #[inline(never)]
    pub fn take(series: &mut &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(series);
        let checksum = reader.bytes(8).first_chunk().copied().map_or(0, u64::from_le_bytes);
        let (length, nesting, text_length) = (reader.number(), reader.number(), reader.number());
        let mut field = || {
            let length = reader.number();
            reader.bytes(length)
        };
        let (recipe, frame) = (field(), field());
        let mut align_and_take = |count| {
            reader.bytes(((series.len() - reader.rest().len()).wrapping_neg() % ALIGNMENT) as u64);
            reader.bytes(count)
        };
        let text = align_and_take(text_length);
        align_and_take(0);
        let own_length = series.len() - reader.rest().len();
        if reader.has_overrun() || nesting > 1 || length > own_length as u64 {
            return Err(DecodeError::Damaged);
        }
        *series = reader.rest();
        Ok(Self { length: length as usize, checksum, is_nested: nesting == 1, recipe, frame, text })
    }

    /// Rebuilds the unit into `out`, which has the unit's length. `depth` is 1 for an outermost
    /// unit.
    #[inline(never)]
    pub fn rebuild(
        &self,
        rebuilder: &mut Rebuilder,
        out: &mut [u8],
        depth: usize,
        progress: Progress,
    ) -> Result<()> {
        let inner;
        let mut text = self.text;
        if self.is_nested {
            inner = rebuild_series(text, rebuilder, depth + 1, progress)?;
            text = &inner;
        }
        rebuilder.rebuild([self.recipe, self.frame, text], out, progress)?;
        if checksum(out, 0) == self.checksum { Ok(()) } else { Err(DecodeError::Damaged) }
    }

    pub fn append_to(&self, series: &mut Vec<u8>) {
        let align =
            |series: &mut Vec<u8>| series.resize(series.len().next_multiple_of(ALIGNMENT), 0);
        series.extend(self.checksum.to_le_bytes());
        for number in [self.length, self.is_nested.into(), self.text.len()] {
            put_number(series, number as u64);
        }
        put_byte_string(series, self.recipe);
        put_byte_string(series, self.frame);
        align(series);
        series.extend_from_slice(self.text);
        align(series);
    }
}
