//! Detects accidental damage to the compressed stub, in a few dozen bytes of code.

use alloc::vec::Vec;

use crate::layout::OFFSET_BITS;

/// Joins `first` (the model, and the pieces that every start needs) and the `deferred` pieces, and
/// adds a checksum.
pub fn seal(first: &[u8], deferred: &[u8]) -> Vec<u8> {
    let end_of_list = [0; OFFSET_BITS.div_ceil(8)];
    let mut packed = [first, &end_of_list, deferred, &end_of_list].concat();
    packed.resize(packed.len().next_multiple_of(8), 0);
    packed.extend(checksum(packed.as_chunks().0));
    packed
}

pub fn checksum(words: &[[u8; 8]]) -> [u8; 8] {
    // Adding to a rotated sum keeps each step to two cycles.
    let step =
        |sum: u64, word: &[u8; 8]| sum.rotate_left(5).wrapping_add(u64::from_le_bytes(*word));
    words.iter().fold(1, step).to_le_bytes()
}
