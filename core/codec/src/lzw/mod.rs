//! `lzw`: the code stream of Unix `compress`, so the same code reads and writes `.Z` files.
//!
//! A code names a string in a dictionary, which starts with the 256 single bytes. Each code adds an
//! entry: the previous string plus the first byte of this code's string. Codes are packed least
//! significant bit first, and grow from 9 to 16 bits. They go in groups of eight, and a group is
//! padded whenever the width changes.
//!
//! [`encode`] and [`decode`] work on a whole block. [`Encoder`] and [`Decoder`] work on a stream,
//! piece by piece.

mod codes;
mod decoder;
mod encoder;

pub use codes::{MAX_WIDTH, MIN_WIDTH};
pub use decoder::Decoder;
pub use encoder::Encoder;

use alloc::vec::Vec;

use crate::error::DecodeError;
use crate::progress::Progress;

/// Appends the coded form of `data` to `coded`.
pub fn encode(data: &[u8], coded: &mut Vec<u8>) {
    let mut encoder = Encoder::new();
    encoder.write(data, coded);
    encoder.finish(coded);
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let done = Decoder::new(MAX_WIDTH, true)?.decode(coded, &mut 0, out)?;
    if done == out.len() { progress.advance(out.len()) } else { Err(DecodeError::Damaged) }
}
