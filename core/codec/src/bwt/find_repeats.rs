//! Finds the long repeats of a block, by a rolling hash that is sampled where its top bits are 0.

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::range::Encoder;

/// A shorter repeat costs less where it is than its reference would.
const SHORTEST: usize = 256;

/// Positions are remembered by a hash of the 32 bytes before them, one in 2^`SAMPLING` of them.
const SAMPLING: u32 = 5;

/// Returns `data` without its long repeats, and how long that is. Writes the references to them.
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
        // A repeat may not overlap its source, which keeps restoring it to one copy.
        let distance = at - earlier;
        let backwards = data[done..at].iter().rev().zip(data[..earlier].iter().rev());
        let before = backwards.take(distance).take_while(|(a, b)| a == b).count();
        let forwards = data[at..].iter().zip(&data[earlier..]);
        let length = before + forwards.take(distance - before).take_while(|(a, b)| a == b).count();
        if length >= SHORTEST {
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
