//! Takes long repeats out of a block before it is sorted.
//!
//! Block sorting pays a little for every byte of a repeat, where a reference pays once. What is
//! left also sorts and unsorts faster.

use super::range::Decoder;
use crate::codec::Fault;

/// Expands `block` in place. Its last `kept` bytes are what was left without the repeats.
pub fn restore(mut references: Decoder, block: &mut [u8], kept: usize) -> Result<(), Fault> {
    let (mut done, mut source) = (0, block.len() - kept);
    while done < source {
        let [gap, length, distance] = [(); 3].map(|()| references.number());
        if gap > block.len() - source
            || length > source - done
            || !(1..=distance).contains(&length)
            || distance > done + gap
        {
            return Err(Fault::Damaged);
        }
        block.copy_within(source..source + gap, done);
        (done, source) = (done + gap, source + gap);
        block.copy_within(done - distance..done - distance + length, done);
        done += length;
    }
    Ok(())
}

#[cfg(feature = "packer")]
pub use find::remove;

#[cfg(feature = "packer")]
mod find {
    use crate::codec::Fault;
    use crate::codec::bwt::range::Encoder;
    use crate::sys::Buffer;

    /// A shorter repeat costs less where it is than its reference would.
    const SHORTEST: usize = 256;

    /// Places are remembered by a hash of the 32 bytes before them, one in 2^`SAMPLING` of them.
    const SAMPLING: u32 = 5;

    /// Returns `data` without its long repeats, and writes the references to them.
    pub fn remove(data: &[u8], references: &mut Encoder) -> Result<(Buffer<u8>, usize), Fault> {
        let slots = (data.len() >> SAMPLING).next_power_of_two();
        let mut places = Buffer::<u32>::zeroed(slots)?;
        let mut kept = Buffer::zeroed(data.len())?;
        let (mut kept_length, mut done, mut hash) = (0, 0, 0u64);
        let mut keep = |bytes: &[u8]| {
            kept[kept_length..][..bytes.len()].copy_from_slice(bytes);
            kept_length += bytes.len();
        };
        for (at, &byte) in (1..).zip(data) {
            hash =
                (hash << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let mixed = (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            if mixed >> (64 - SAMPLING) != 0 {
                continue;
            }
            let earlier =
                std::mem::replace(&mut places[(mixed >> 32) as usize % slots], at as u32) as usize;
            if earlier == 0 || at < done {
                continue;
            }
            // A repeat may not overlap its source, which keeps restoring it to one copy.
            let distance = at - earlier;
            let same = |(a, b): &(&u8, &u8)| a == b;
            let before = data[done..at]
                .iter()
                .rev()
                .zip(data[..earlier].iter().rev())
                .take(distance)
                .take_while(same)
                .count();
            let length = before
                + data[at..]
                    .iter()
                    .zip(&data[earlier..])
                    .take(distance - before)
                    .take_while(same)
                    .count();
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
}
