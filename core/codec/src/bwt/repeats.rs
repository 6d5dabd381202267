//! Puts back the long repeats that `find_repeats` took out of a block before it was sorted.
//!
//! Block sorting pays a little for every byte of a repeat, but a reference is paid for only once.
//! The shorter block also goes through the transform and its inverse faster.

use crate::error::DecodeError;
use crate::range::Decoder;

/// Expands `block` in place. On entry, its last `kept` bytes hold the data without the repeats.
pub fn restore(mut references: Decoder, block: &mut [u8], kept: usize) -> Result<(), DecodeError> {
    let (mut done, mut source) = (0, block.len() - kept);
    while done < source {
        let gap = references.number();
        let length = references.number();
        let distance = references.number();
        if gap > block.len() - source
            || length > source - done
            || !(1..=distance).contains(&length)
            || distance > done + gap
        {
            return Err(DecodeError::Damaged);
        }
        block.copy_within(source..source + gap, done);
        (done, source) = (done + gap, source + gap);
        block.copy_within(done - distance..done - distance + length, done);
        done += length;
    }
    Ok(())
}
