//! Decodes literals and matches, copying 16 bytes at a step where it can.

use crate::bits::peek;
use crate::error::DecodeError;
use crate::progress::Progress;

/// The shortest length that the format can hold.
pub const MIN_LENGTH: usize = 3;

/// The distance and length of the match at the top of `bits`, and how many bits it takes.
#[inline(always)]
fn parse_match(bits: u64) -> (usize, usize, usize) {
    let width = (bits >> 59 & 15) as usize;
    // The distance's leading 1 bit is not stored. It is put in over the last bit of the width.
    let distance = ((bits << 4 | 1 << 63) >> (63 - width)) as usize;
    let gamma_code = bits << (5 + width);
    // The added bit stops the count at 15, the most that a valid code has.
    let zeros = (gamma_code | 1 << 48).leading_zeros() as usize;
    let gamma = (gamma_code >> (63 - 2 * zeros)) as usize;
    (distance, gamma + MIN_LENGTH - 1, 5 + width + 2 * zeros + 1)
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let (mut position, mut done) = (0, 0);
    while done < out.len() {
        let bits = peek(coded, position);
        if bits >> 63 == 0 {
            out[done] = (bits >> 55) as u8;
            (position, done) = (position + 9, done + 1);
            continue;
        }
        let (distance, length, used) = parse_match(bits);
        position += used;
        if distance > done || length > out.len() - done {
            return Err(DecodeError::Damaged);
        }
        let end = done + length;
        // A 16-byte step may write past the match. Later output overwrites the excess.
        while distance >= 16 && done < end && done + 16 <= out.len() {
            let (earlier, later) = out.split_at_mut(done);
            if let (Some(source), Some(target)) =
                (earlier[done - distance..].first_chunk::<16>(), later.first_chunk_mut())
            {
                *target = *source;
            }
            done += 16;
        }
        while done < end {
            out[done] = out[done - distance];
            done += 1;
        }
        done = end;
    }
    if position <= 8 * coded.len() {
        progress.advance(out.len())
    } else {
        Err(DecodeError::Damaged)
    }
}
