//! The encoder's long-range deduplication. It finds repeats with a rolling hash, and looks only at
//! the positions where the top bits of the hash are 0.

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::range::Encoder;

/// A shorter repeat costs less to leave in the block than to replace with a reference.
const MIN_LENGTH: usize = 256;

/// One position in 2^`SAMPLING` is stored in the table, under a hash of the 32 bytes before it.
const SAMPLING: u32 = 5;

/// Removes the long repeats from `data`, and writes a reference for each. Returns the remaining
/// bytes and their number.
pub fn remove(data: &[u8], references: &mut Encoder) -> Result<(Buffer<u8>, usize), DecodeError> {
    let slots = (data.len() >> SAMPLING).next_power_of_two();
    let mut positions = Buffer::<u32>::zeroed(slots)?;
    let mut kept = Buffer::zeroed(data.len())?;
    let (mut kept_length, mut done, mut hash) = (0, 0, 0u64);
    let mut keep = |bytes: &[u8]| {
        kept[kept_length..][..bytes.len()].copy_from_slice(bytes);
        kept_length += bytes.len();
    };
    for (at, &byte) in (1..).zip(data) {
        hash = (hash << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mixed = (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        if mixed >> (64 - SAMPLING) != 0 {
            continue;
        }
        let earlier =
            core::mem::replace(&mut positions[(mixed >> 32) as usize % slots], at as u32) as usize;
        if earlier == 0 || at < done {
            continue;
        }
        // A repeat may not overlap its source, so the decoder can restore it with one copy.
        let distance = at - earlier;
        let backwards = data[done..at].iter().rev().zip(data[..earlier].iter().rev());
        let before = backwards.take(distance).take_while(|(a, b)| a == b).count();
        let forwards = data[at..].iter().zip(&data[earlier..]);
        let length = before + forwards.take(distance - before).take_while(|(a, b)| a == b).count();
        if length >= MIN_LENGTH {
            let start = at - before;
            keep(&data[done..start]);
            for number in [start - done, length, distance] {
                references.number(number);
            }
            done = start + length;
        }
    }
    keep(&data[done..]);
    Ok((kept, kept_length))
}
