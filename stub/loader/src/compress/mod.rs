//! Compresses a stub's pieces, at build time.
//!
//! The best tokens (`parse`) depend on the codes, and the best codes (`model`) on the tokens, so
//! the two are improved in turn.

mod cluster;
mod huffman;
mod model;
mod parse;
mod write;

use alloc::vec;
use alloc::vec::Vec;

use crate::calls::Machine;
use crate::layout::IMAGE_SIZE;
use model::Model;
use parse::Text;

const ROUNDS: usize = 6;

/// A run of the stub's image.
pub struct Piece<'a> {
    pub offset: usize,
    pub bytes: &'a [u8],
    /// The earlier pieces that are sure to be unpacked before it, by their rising numbers.
    pub sources: Vec<usize>,
    /// How much its size counts, against that of the others.
    pub weight: u64,
}

/// What `pack` joins: the model, and then any of the pieces, each behind its sources.
pub struct Compressed {
    pub model: Vec<u8>,
    pub pieces: Vec<Vec<u8>>,
}

/// The offsets of `pieces` rise, and at least [`crate::GAP`] bytes lie between any two.
pub fn compress(pieces: &[Piece], machine: Machine) -> Compressed {
    let place_of = |piece: &Piece| piece.offset..piece.offset + piece.bytes.len();
    let mut image = vec![0; IMAGE_SIZE];
    for piece in pieces {
        image[place_of(piece)].copy_from_slice(piece.bytes);
        machine.convert(&mut image[place_of(piece)], piece.offset, u32::wrapping_add);
    }
    let text_of = |piece: &Piece| {
        let sources = piece.sources.iter().map(|&number| place_of(&pieces[number]));
        Text::new(&image, sources.collect(), place_of(piece))
    };
    let texts: Vec<Text> = pieces.iter().map(text_of).collect();
    let (mut model, mut parses) = (Model::first_guess(), Vec::new());
    for _ in 0..ROUNDS {
        parses = texts.iter().map(|text| text.parse(&model)).collect();
        let mut samples = Vec::new();
        for (piece, tokens) in pieces.iter().zip(&parses) {
            samples.extend(tokens.iter().map(|&token| (token, piece.weight)));
        }
        model.fit(&samples);
    }
    let written = pieces.iter().zip(&parses);
    Compressed {
        model: write::model(&model),
        pieces: written.map(|(piece, tokens)| write::piece(piece.offset, tokens, &model)).collect(),
    }
}
