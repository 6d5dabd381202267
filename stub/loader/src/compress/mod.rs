//! Compresses a stub's pieces, at build time.
//!
//! The best tokens (`parse`) depend on the codes, and the best codes (`model`) on the tokens, so
//! the two are improved in turn.

mod huffman;
mod model;
mod parse;
mod write;

use alloc::vec::Vec;

use crate::calls::Machine;
use model::Model;
use parse::Text;

const ROUNDS: usize = 6;

/// A run of the stub's image.
pub struct Piece<'a> {
    pub offset: usize,
    pub bytes: &'a [u8],
}

/// What `pack` joins: the model, and then the base and any of the other pieces.
pub struct Compressed {
    pub model: Vec<u8>,
    pub pieces: Vec<Vec<u8>>,
}

/// The first of `pieces` is the base, at offset 0. At least [`crate::GAP`] bytes lie between any two.
pub fn compress(pieces: &[Piece], machine: Machine) -> Compressed {
    let mut texts: Vec<Text> = Vec::new();
    for piece in pieces {
        let mut bytes = piece.bytes.to_vec();
        machine.convert(&mut bytes, piece.offset, u32::wrapping_add);
        texts.push(Text::new(texts.first().map_or(&[], Text::own_bytes), &bytes));
    }
    let (mut model, mut parses) = (Model::first_guess(), Vec::new());
    for _ in 0..ROUNDS {
        parses = texts.iter().map(|text| text.parse(&model)).collect();
        model = model.fitted_to(&parses);
    }
    let written = pieces.iter().zip(&parses);
    Compressed {
        model: write::model(&model),
        pieces: written.map(|(piece, tokens)| write::piece(piece.offset, tokens, &model)).collect(),
    }
}
