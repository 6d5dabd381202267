//! Reads tokens, and writes the bytes that they stand for.
#![forbid(unsafe_code)]

use super::mixer::Mixer;
use super::model::LengthContext;
use super::rolz::RolzTable;
use super::state::{State, last_bytes};
use super::token::*;
use crate::error::DecodeError;
use crate::progress::Progress;
use crate::range::{Coder, Decoder};
use crate::simd::prefetch;

/// Bytes between two reports of progress.
const PROGRESS_INTERVAL: usize = 1 << 18;

/// Matches are copied in pieces of this length, the last of which may overshoot.
const PIECE: usize = 16;

/// Working memory of the decoder.
pub fn memory(length: usize) -> usize {
    // This is an upper bound on the ROLZ table. It takes less code in the stub than the exact size
    // would.
    2 * length.min(16 << 20) + (3 << 20)
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let mixer = &mut Mixer::new()?[0];
    let mut rolz = RolzTable::new(out.len())?;
    let coder = &mut Decoder::new(coded);
    let mut state = State::START;
    let (mut position, mut reported, mut bytes) = (0, 0, 0);
    while position < out.len() {
        if position - reported >= PROGRESS_INTERVAL {
            progress.advance(position - reported)?;
            reported = position;
        }
        let (context, last) = (state.context(&out[..position], bytes), bytes as u8);
        let kind = mixer.kind(coder, &context, 0);
        if kind == LITERAL {
            let byte = mixer.literal(coder, &context, 0);
            out[position] = byte;
            bytes = bytes << 8 | u16::from(byte);
            state.add_literal();
            rolz.add(last, position, 1);
            position += 1;
            continue;
        }
        let (distance, source, hint, is_stored);
        if kind < ROLZ_MATCH {
            distance = state.distances[(kind - REP_MATCH) % REP_DISTANCES] as usize;
            (source, hint, is_stored) = (context.kinds % 64, state.length.into(), false);
        } else {
            let slot = mixer.slot(coder, kind, 0);
            (source, is_stored) = (slot % 16, slot == STORED_SLOT);
            let number = if is_stored { 0 } else { mixer.number(coder, kind, slot, 0) };
            (distance, hint) = if kind < NEW_MATCH {
                let entry = rolz.get(last, rolz.latest(last).wrapping_sub(number as u32));
                (entry.distance_from(position), entry.length())
            } else {
                (number + 1, last.into())
            };
        }
        prefetch(out.as_ptr().wrapping_add(position.wrapping_sub(distance)));
        let length = mixer.length(coder, kind, LengthContext { source, hint }, MIN_MATCH);
        if length > out.len() - position {
            return Err(DecodeError::Damaged);
        }
        if is_stored {
            out[position..][..length].fill_with(|| coder.raw(0, 8) as u8);
            state.add_literal();
        } else {
            copy(out, position, distance, length)?;
            state.add_match(kind, distance as u32, length);
        }
        rolz.add(last, position, length);
        position += length;
        bytes = last_bytes(&out[..position]);
    }
    progress.advance(position - reported)
}

#[inline(always)]
fn copy(
    out: &mut [u8],
    position: usize,
    distance: usize,
    length: usize,
) -> Result<(), DecodeError> {
    if distance == 0 || distance > position {
        return Err(DecodeError::Damaged);
    }
    let (mut at, end) = (position, position + length);
    while distance >= PIECE && at < end && at + PIECE <= out.len() {
        out.copy_within(at - distance..at - distance + PIECE, at);
        at += PIECE;
    }
    for at in at..end {
        out[at] = out[at - distance];
    }
    Ok(())
}
