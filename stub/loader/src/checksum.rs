//! Guards the packed stub against accidents, in a few dozen bytes of code.

use alloc::vec::Vec;

use crate::layout::OFFSET_BITS;

/// What `pack` appends to the model and the pieces: the zeros that end them, and a checksum.
pub fn seal(packed: &mut Vec<u8>) {
    packed.resize((packed.len() + OFFSET_BITS.div_ceil(8)).next_multiple_of(8), 0);
    packed.extend(checksum(packed.as_chunks().0));
}

pub fn checksum(words: &[[u8; 8]]) -> [u8; 8] {
    // Adding to a rotated sum keeps each step to two cycles.
    let step =
        |sum: u64, word: &[u8; 8]| sum.rotate_left(5).wrapping_add(u64::from_le_bytes(*word));
    words.iter().fold(1, step).to_le_bytes()
}
