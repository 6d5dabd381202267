//! Guards the packed stub against accidents, in a few dozen bytes of code.

/// What `pack` appends to the model and the pieces.
pub fn checksum(packed: &[u8]) -> [u8; 4] {
    // Adding to a rotated sum keeps each step to two cycles.
    let step = |sum: u32, word: u32| sum.rotate_left(5).wrapping_add(word);
    let (words, rest) = packed.as_chunks();
    let sum = words.iter().fold(1, |sum, word| step(sum, u32::from_le_bytes(*word)));
    rest.iter().fold(sum, |sum, &byte| step(sum, byte.into())).to_le_bytes()
}
