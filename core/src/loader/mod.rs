//! Puts a stub together from its compressed pieces.
//!
//! A stub is linked once with all its parts, and cut into pieces. An archive carries only the pieces
//! that it uses; the room of the others stays zeroed. Each piece is its offset in the stub's image,
//! in four bytes, and then a DEFLATE stream. A checksum of them all comes last.

mod huffman;
mod inflate;

pub use inflate::Tables;

/// What `pack` appends to the pieces. It guards against accidents in a few dozen bytes of code.
pub fn checksum(pieces: &[u8]) -> [u8; 4] {
    // Adding to a rotated sum keeps each step to two cycles.
    let step = |sum: u32, &byte: &u8| sum.rotate_left(5).wrapping_add(byte.into());
    pieces.iter().fold(1, step).to_le_bytes()
}

/// Inflates each piece to its place in `image`, and tells whether they were intact. Up to eight
/// bytes after a piece may be overwritten.
pub fn unpack(packed: &[u8], image: &mut [u8], tables: &mut Tables) -> bool {
    match packed.split_last_chunk() {
        Some((pieces, stored)) if checksum(pieces) == *stored => {}
        _ => return false,
    }
    // The checksum stays on, so that the inflater can always read a whole word.
    let mut rest = packed;
    while let Some((offset, stream @ [_, ..])) = rest.split_first_chunk() {
        let start = u32::from_le_bytes(*offset) as usize;
        rest = &stream[inflate::inflate(stream, &mut image[start..], tables)..];
    }
    true
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use proptest::prelude::*;

    use super::*;

    fn packed(pieces: &[(u32, &[u8])]) -> Vec<u8> {
        let mut packed = Vec::new();
        for (offset, bytes) in pieces {
            packed.extend(offset.to_le_bytes());
            let options = zopfli::Options {
                iteration_count: 1.try_into().unwrap(),
                ..zopfli::Options::default()
            };
            zopfli::compress(options, zopfli::Format::Deflate, *bytes, &mut packed).unwrap();
        }
        packed.extend(checksum(&packed));
        packed
    }

    fn unpacked(packed: &[u8]) -> Option<Vec<u8>> {
        let mut image = vec![0; 1 << 14];
        let mut tables = std::boxed::Box::new(Tables::EMPTY);
        unpack(packed, &mut image, &mut tables).then_some(image)
    }

    /// Noise is stored, a few bytes get the fixed codes, and the rest codes of their own.
    fn piece() -> impl Strategy<Value = Vec<u8>> {
        use prop::collection::vec;
        prop_oneof![vec(any::<u8>(), 1..2000), vec(0..4u8, 1..20), vec(0..9u8, 500..4000)]
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(30))]

        #[test]
        fn pieces_reach_their_places(first in piece(), second in piece()) {
            let image = unpacked(&packed(&[(0, &first), (8000, &second)])).unwrap();
            prop_assert!(image.starts_with(&first) && image[8000..].starts_with(&second));
            prop_assert!(image[first.len() + 8..8000].iter().all(|&byte| byte == 0));
        }

        #[test]
        fn a_flipped_bit_is_noticed(piece in piece(), at: prop::sample::Index, bit in 0..8u8) {
            let mut packed = packed(&[(0, &piece)]);
            *at.get_mut(&mut packed) ^= 1u8 << bit;
            prop_assert_eq!(unpacked(&packed), None);
        }
    }
}
