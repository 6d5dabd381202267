//! Runs and ranks.
//!
//! A list holds the symbols in the order of their next run. Each run takes the symbol at the front,
//! and its *rank* says to which index in the list that symbol then moves. This is move-to-front
//! coding in reverse. The decoder therefore knows a run's symbol before the run's length and rank,
//! and can use the symbol as their context.

use alloc::vec::Vec;

use super::model::{MAX_RUN, Model, Run};
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::range::{Decoder, Encoder};

/// Codes the sorted block, with one encoder for the ranks and one for the lengths.
pub fn encode(sorted: &[u8], encoders: &mut [Encoder; 2]) -> Result<(), DecodeError> {
    let runs = || sorted.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(MAX_RUN));
    let mut ranks = Buffer::<u8>::zeroed(sorted.len())?;
    let mut count = 0;
    for run in runs() {
        ranks[count] = run[0];
        count += 1;
    }
    // Move-to-front from the last run to the first turns each symbol into its rank.
    let mut list = Vec::<u8>::with_capacity(256);
    for slot in ranks[..count].iter_mut().rev() {
        let symbol = *slot;
        let mut moving = symbol;
        let found = list.iter_mut().position(|place| {
            moving = core::mem::replace(place, moving);
            moving == symbol
        });
        *slot = found.unwrap_or(list.len()) as u8;
        if found.is_none() {
            list.push(moving);
        }
    }

    encoders[0].bits(list.len() as u32, 9);
    for &symbol in &list {
        encoders[0].bits(symbol.into(), 8);
    }
    let mut tables = Buffer::<Model>::zeroed(1)?;
    let model = &mut tables[0];
    model.reset();
    for (run, &rank) in runs().zip(ranks.iter()) {
        model.code(encoders, run[0], Run { length: run.len(), rank });
    }
    Ok(())
}

/// Fills `sorted` and returns how often each byte occurs in it.
#[inline(never)]
pub fn decode(
    mut decoder: Decoder,
    lengths: &[u8],
    sorted: &mut [u8],
) -> Result<[u32; 256], DecodeError> {
    let mut list = List([0; 256 + 16]);
    let symbols = decoder.bits(9) as usize;
    for place in list.0.iter_mut().take(symbols.min(256)) {
        *place = decoder.bits(8) as u8;
    }
    // A copy whose address never escapes can live in registers.
    let mut decoders = [decoder.clone(), Decoder::new(lengths)];
    let mut tables = Buffer::<Model>::zeroed(1)?;
    let model = &mut tables[0];
    model.reset();
    let mut counts = [0; 256];
    let mut rest = sorted;
    let mut symbol = list.0[0];
    while !rest.is_empty() {
        let run = model.code(&mut decoders, symbol, Run { length: 1, rank: 1 });
        // A short run takes one 16-byte store. The next run overwrites the excess.
        match rest.first_chunk_mut::<16>() {
            Some(short) if run.length <= 16 => *short = [symbol; 16],
            _ => rest.get_mut(..run.length).ok_or(DecodeError::Damaged)?.fill(symbol),
        }
        rest = rest.get_mut(run.length..).ok_or(DecodeError::Damaged)?;
        counts[usize::from(symbol)] += run.length as u32;
        // The next symbol is read before the move, so it need not wait for this run's rank.
        let second = list.0[1];
        list.send_back(run.rank.into());
        if run.rank == 0 {
            core::hint::cold_path();
            continue;
        }
        symbol = second;
    }
    Ok(counts)
}

/// The symbols in the order of their next run, with slack for whole-word moves.
struct List([u8; 256 + 16]);

impl List {
    /// Moves the front symbol to index `rank`. The symbols in between shift eight at a time.
    #[inline(always)]
    fn send_back(&mut self, rank: usize) {
        let symbol = u64::from(self.0[0]);
        let words = self.0.as_chunks_mut::<8>().0;
        let last = rank / 8 % 32;
        for at in 0..last {
            words[at] = (u64::from_le_bytes(words[at]) >> 8 | u64::from(words[at + 1][0]) << 56)
                .to_le_bytes();
        }
        let word = u64::from_le_bytes(words[last]);
        let shift = rank % 8 * 8;
        let below = (1 << shift) - 1;
        let (moved_up, unmoved) = (word >> 8 & below, word & (!below << 8));
        words[last] = (moved_up | symbol << shift | unmoved).to_le_bytes();
    }
}
