//! `bwt`: block sorting, in the family of bzip2.
//!
//! The Burrows-Wheeler transform (BWT) sorts the bytes of a block by the text that follows each
//! byte. This brings equal bytes together in runs. Each run is then coded as a length and a rank,
//! as in move-to-front coding. The entry points are [`encode`] and [`decode`].
//!
//! | files, in the encoder's order | job |
//! |---|---|
//! | `find_repeats`, `repeats` | remove long repeats from the block, and restore them |
//! | a [`Sort`], `inverse` | the transform, and its inverse |
//! | `chains` | cuts the inverse transform into parts that can be interleaved |
//! | `rank` | turns the sorted block into runs and ranks, and back |
//! | `model` | predicts the lengths and ranks with adaptive distributions |
//!
//! A coded block is three range-coded streams: ranks, run lengths, and references to repeats.

mod chains;
mod find_repeats;
mod inverse;
mod model;
mod rank;
mod repeats;

use alloc::vec::Vec;

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::progress::Progress;
use crate::range::{Decoder, Encoder};
use chains::{MAX_CHAINS, chain_length};

/// A function that computes the Burrows-Wheeler transform, given the data and the chain length. It
/// returns the last column without its sentinel, and each chain's start row. Suffix sorting needs a
/// C library, so the caller passes this function in.
pub type Sort = fn(&[u8], usize) -> Result<(Buffer<u8>, Vec<u32>), DecodeError>;

/// Working memory of the decoder.
pub fn memory(length: usize) -> usize {
    4 * length + size_of::<model::Model>()
}

/// Appends the coded form of `data` to `coded`.
pub fn encode(data: &[u8], coded: &mut Vec<u8>, sort: Sort) -> Result<(), DecodeError> {
    let (mut ranks, mut lengths, mut references) = (Vec::new(), Vec::new(), Vec::new());
    let mut reference_encoder = Encoder::new(&mut references);
    let (kept, length) = find_repeats::remove(data, &mut reference_encoder)?;
    reference_encoder.finish();

    let (sorted, starts) = sort(&kept[..length], chain_length(length))?;
    drop(kept);
    let mut rank_encoder = Encoder::new(&mut ranks);
    rank_encoder.number(length);
    for start in starts {
        rank_encoder.number(start as usize);
    }
    let mut encoders = [rank_encoder, Encoder::new(&mut lengths)];
    rank::encode(&sorted, &mut encoders)?;
    encoders.into_iter().for_each(Encoder::finish);

    for stream in [ranks, lengths] {
        coded.extend((stream.len() as u32).to_le_bytes());
        coded.extend(stream);
    }
    coded.extend(references);
    Ok(())
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let (ranks, rest) = split_stream(coded).ok_or(DecodeError::Damaged)?;
    let (lengths, references) = split_stream(rest).ok_or(DecodeError::Damaged)?;
    let mut decoder = Decoder::new(ranks);
    let length = decoder.number();
    let removed = out.len().checked_sub(length).ok_or(DecodeError::Damaged)?;
    let chain_length = chain_length(length);
    let mut starts = [0; MAX_CHAINS];
    let starts = &mut starts[..length.div_ceil(chain_length).min(MAX_CHAINS)];
    for start in starts.iter_mut() {
        *start = decoder.number() as u32;
    }
    let kept = &mut out[removed..];
    let counts = rank::decode(decoder, lengths, kept)?;
    inverse::transform(kept, &counts, starts, chain_length)?;
    repeats::restore(Decoder::new(references), out, length)?;
    progress.advance(out.len())
}

/// Splits off a stream that starts with its 32-bit length. Returns the stream and the rest.
fn split_stream(coded: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = coded.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*length) as usize)
}
