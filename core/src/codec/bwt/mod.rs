//! `bwt`: block sorting, in the family of bzip2.
//!
//! Long repeats are taken out (`repeats`). The rest is sorted (`sort`) and cut into runs whose
//! symbols become ranks (`rank`). Those are coded with adaptive distributions (`model`) and a range
//! coder (`range`).

mod chains;
mod find_repeats;
mod model;
mod range;
mod rank;
mod repeats;
mod unsort;

use alloc::vec::Vec;

use crate::codec::buffer::Buffer;
use crate::codec::error::DecodeError;
use crate::codec::progress::Progress;
use chains::{MAX_CHAINS, chain_length};
use range::Decoder;

/// The Burrows-Wheeler transform of some data, for a chain length: the last column without its
/// sentinel, and each chain's start row. It takes a C library, so the caller brings it.
pub type Sort = fn(&[u8], usize) -> Result<(Buffer<u8>, Vec<u32>), DecodeError>;

/// Working memory of the decoder.
pub fn memory(length: usize) -> usize {
    4 * length + size_of::<model::Tables>()
}

pub fn encode(data: &[u8], coded: &mut Vec<u8>, sort: Sort) -> Result<(), DecodeError> {
    let mut streams = [(); 3].map(|()| Vec::new());
    let [ranks, lengths, mut references] = streams.each_mut().map(range::Encoder::new);
    let (kept, length) = find_repeats::remove(data, &mut references)?;
    let (sorted, starts) = sort(&kept[..length], chain_length(length))?;
    drop(kept);
    let mut encoders = [ranks, lengths];
    encoders[0].number(length);
    for start in starts {
        encoders[0].number(start as usize);
    }
    rank::encode(&sorted, &mut encoders)?;
    encoders.into_iter().chain([references]).for_each(range::Encoder::finish);
    for stream in &streams[..2] {
        coded.extend((stream.len() as u32).to_le_bytes());
        coded.extend(stream);
    }
    coded.extend(&streams[2]);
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
    unsort::unsort(kept, &counts, starts, chain_length)?;
    repeats::restore(Decoder::new(references), out, length)?;
    progress.advance(out.len())
}

/// The stream that follows its length, and what follows that.
fn split_stream(coded: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = coded.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*length) as usize)
}
