//! The inverse Burrows-Wheeler transform.
//!
//! Each row of the sorted matrix has a successor: the row that starts one byte later in the text.
//! Following the successors yields the text. Each step is a cache miss, so many chains are
//! interleaved, and each chain prefetches its next row.

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::simd::prefetch;

use super::chains::MAX_CHAINS;

/// A chain collects this many bytes before it copies them to the block. Chains lie a power of two
/// apart, so they would evict each other from the cache if they wrote to the block byte by byte.
const BATCH: usize = 256;

/// The size of the table that gives a first guess at a row's symbol. It fits the L1 cache.
const GUESSES: usize = 1 << 13;

/// Turns the last column in `block` back into the text. `counts` tells how often each byte occurs,
/// and `rows` holds each chain's start row.
#[inline(never)]
pub fn transform(
    block: &mut [u8],
    counts: &[u32; 256],
    rows: &mut [u32],
    chain_length: usize,
) -> Result<(), DecodeError> {
    let length = block.len();
    if rows.iter().any(|&row| row as usize > length) {
        return Err(DecodeError::Damaged);
    }
    let Some(&sentinel_row) = rows.first() else { return Ok(()) };

    // Row 0 belongs to the sentinel. Once `successors` is filled, `ends[s]` is one past the last
    // row that starts with symbol `s`.
    let mut ends = [0; 256];
    let mut row = 1;
    for symbol in 0..256 {
        ends[symbol] = row;
        row += counts[symbol];
    }
    let mut successors = Buffer::<u32>::zeroed(length + 1)?;
    let successors = &mut *successors;
    let mut row = 0;
    for &symbol in block.iter() {
        row += u32::from(row == sentinel_row);
        let end = &mut ends[usize::from(symbol)];
        successors[*end as usize] = row;
        *end += 1;
        row += 1;
    }

    // To find a row's first symbol, search `ends` upwards from the symbol of a slightly earlier
    // row.
    let shift = (length / GUESSES + 1).next_power_of_two().trailing_zeros();
    let mut guesses = [0u8; GUESSES];
    let mut symbol = 0;
    for (at, guess) in guesses.iter_mut().enumerate().take((length >> shift) + 1) {
        symbol = symbol_of((at << shift) as u32, symbol, &ends);
        *guess = symbol;
    }

    // The padding keeps the batches from lying a power of two apart as well.
    let mut batches = [[0u8; BATCH + 16]; MAX_CHAINS];
    let mut done = 0;
    while done < chain_length.min(length) {
        for step in 0..BATCH {
            for (row, batch) in rows.iter_mut().zip(&mut batches) {
                batch[step] = symbol_of(*row, guesses[(*row as usize >> shift) % GUESSES], &ends);
                *row = successors[*row as usize];
                prefetch(successors.as_ptr().wrapping_add(*row as usize));
            }
        }
        let mut at = done;
        for batch in &batches {
            let Some(rest) = block.get_mut(at..) else { break };
            let count = rest.len().min(BATCH);
            rest[..count].copy_from_slice(&batch[..count]);
            at += chain_length;
        }
        done += BATCH;
    }
    Ok(())
}

/// The first symbol of `row`, searched from `guess` upwards.
#[inline(always)]
fn symbol_of(row: u32, mut guess: u8, ends: &[u32; 256]) -> u8 {
    while ends[usize::from(guess)] <= row {
        guess = guess.wrapping_add(1);
    }
    guess
}
