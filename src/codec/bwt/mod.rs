//! `bwt`: block sorting, in the family of bzip2.
//!
//! The block is sorted (`sort`), cut into runs whose symbols become ranks (`rank`), and those are
//! coded with adaptive distributions (`model`) and a range coder (`range`).

mod model;
mod range;
mod rank;
#[cfg(feature = "packer")]
mod sort;
mod unsort;

use super::Fault;
use range::Decoder;

/// The inverse transform follows up to this many chains at once, so their cache misses overlap.
const MAX_CHAINS: usize = 64;

/// Shorter chains would cost more in start rows than they save: small blocks stay in the cache.
const MIN_CHAIN_LENGTH: usize = 1 << 15;

/// How many bytes of a block each chain restores.
fn chain_length(block_length: usize) -> usize {
    block_length.div_ceil(MAX_CHAINS).max(MIN_CHAIN_LENGTH).next_power_of_two()
}

/// Working memory of the decoder.
pub fn memory(length: usize) -> usize {
    4 * length + size_of::<model::Tables>()
}

#[cfg(feature = "packer")]
pub fn encode(data: &[u8], coded: &mut Vec<u8>) -> Result<(), Fault> {
    let (sorted, starts) = sort::sort(data, chain_length(data.len()))?;
    let (mut ranks, mut lengths) = (Vec::new(), Vec::new());
    let mut encoders = [&mut ranks, &mut lengths].map(range::Encoder::new);
    for start in starts {
        encoders[0].bits(start >> 16, 16);
        encoders[0].bits(start & 0xffff, 16);
    }
    rank::encode(&sorted, &mut encoders)?;
    encoders.into_iter().for_each(range::Encoder::finish);
    coded.extend((ranks.len() as u32).to_le_bytes());
    coded.extend(ranks);
    coded.extend(lengths);
    Ok(())
}

pub fn decode(coded: &[u8], out: &mut [u8]) -> Result<(), Fault> {
    let chain_length = chain_length(out.len());
    let (split, streams) = coded.split_first_chunk().ok_or(Fault::Damaged)?;
    let (ranks, lengths) =
        streams.split_at_checked(u32::from_le_bytes(*split) as usize).ok_or(Fault::Damaged)?;
    let mut decoder = Decoder::new(ranks);
    let mut starts = [0; MAX_CHAINS];
    let starts = &mut starts[..out.len().div_ceil(chain_length).min(MAX_CHAINS)];
    for start in starts.iter_mut() {
        *start = decoder.bits(16) << 16 | decoder.bits(16);
    }
    let counts = rank::decode(decoder, lengths, out)?;
    unsort::unsort(out, &counts, starts, chain_length)
}
