//! Compresses a stub's pieces, at build time.
//!
//! The best tokens (`optimal_parse`) depend on the codes, and the best codes (`model`) depend on
//! the tokens. So the two are improved in turn, for a few rounds.

mod cluster;
mod huffman;
mod model;
mod optimal_parse;
mod write;

use alloc::vec;
use alloc::vec::Vec;

use crate::branch_filter::Machine;
use crate::layout::IMAGE_SIZE;
use model::Model;
use optimal_parse::Parser;

const ROUNDS: usize = 6;

/// A contiguous part of the stub's image.
pub struct Piece<'a> {
    pub offset: usize,
    pub bytes: &'a [u8],
    /// The indices, in ascending order, of the earlier pieces that are always unpacked before this
    /// piece. It may copy from them.
    pub sources: Vec<usize>,
    /// How much this piece's size counts, relative to the other pieces.
    pub weight: u64,
}

/// The compressed parts. `pack` joins the model and any of the pieces, each piece after its
/// sources.
pub struct Compressed {
    pub model: Vec<u8>,
    pub pieces: Vec<Vec<u8>>,
}

/// Compresses `pieces`. Their offsets must rise, with at least [`crate::GAP`] bytes between any two
/// pieces.
pub fn compress(pieces: &[Piece], machine: Machine) -> Compressed {
    let range_of = |piece: &Piece| piece.offset..piece.offset + piece.bytes.len();
    let mut image = vec![0; IMAGE_SIZE];
    for piece in pieces {
        image[range_of(piece)].copy_from_slice(piece.bytes);
        machine.convert(&mut image[range_of(piece)], piece.offset, u32::wrapping_add);
    }
    let parser_for = |piece: &Piece| {
        let sources = piece.sources.iter().map(|&number| range_of(&pieces[number]));
        Parser::new(&image, sources.collect(), range_of(piece))
    };
    let parsers: Vec<Parser> = pieces.iter().map(parser_for).collect();
    let (mut model, mut parses) = (Model::first_guess(), Vec::new());
    for _ in 0..ROUNDS {
        parses = parsers.iter().map(|parser| parser.parse(&model)).collect();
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
