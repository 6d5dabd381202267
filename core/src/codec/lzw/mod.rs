//! `lzw`: the code stream of Unix `compress`, so the same code reads and writes `.Z` files.
//!
//! Codes run from the least significant bit and grow from 9 to 16 bits. They go in groups of
//! eight, and a group is filled up whenever the width changes.

mod decoder;
#[cfg(feature = "packer")]
mod encoder;

pub use decoder::Decoder;
#[cfg(feature = "packer")]
pub use encoder::Encoder;

use super::Fault;

pub const MIN_WIDTH: usize = 9;
pub const MAX_WIDTH: usize = 16;

/// Empties the dictionary.
const CLEAR: usize = 256;

const GROUP: usize = 8;

#[cfg(feature = "packer")]
pub fn encode(data: &[u8], coded: &mut Vec<u8>) {
    let mut encoder = Encoder::new();
    encoder.write(data, coded);
    encoder.finish(coded);
}

pub fn decode(coded: &[u8], out: &mut [u8]) -> Result<(), Fault> {
    let done = Decoder::new(MAX_WIDTH, true)?.decode(coded, &mut 0, out)?;
    if done == out.len() { Ok(()) } else { Err(Fault::Damaged) }
}
