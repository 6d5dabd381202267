//! Pieces, which say where in the blocks each file's bytes are.
//!
//! A few bytes of a compressed index can name millions of pieces, so they are never all held at
//! once: [`Pieces`] reads them from the index as they are needed.

use super::entry::{Block, Entry};
use crate::codec::DecodeError;
use crate::format::reader::Reader;

/// How the index stores a piece's location.
#[derive(Clone, Copy)]
pub enum PieceKind {
    /// The piece is not stored, because it is all zeros.
    Hole,
    /// The piece starts where the previous piece ended.
    Next,
    /// The piece's block and offset follow in the index.
    Elsewhere,
}

/// A run of a file's bytes that lies within one block.
#[derive(Clone, Copy)]
pub struct Piece {
    pub file_offset: u64,
    /// The entry to write it to.
    pub entry: u32,
    pub block: u32,
    pub offset: u32,
    pub length: u32,
}

/// Reads the pieces of one file after another.
pub struct Pieces<'a> {
    column: Reader<'a>,
    blocks: &'a [Block],
    /// Where the previous piece ended.
    block: usize,
    offset: u64,
    /// How much of the current file has been read.
    file_offset: u64,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(column: &'a [u8], blocks: &'a [Block]) -> Self {
        Self { column: Reader::new(column), blocks, block: 0, offset: 0, file_offset: 0 }
    }

    /// The next stored piece of `file`. Returns `None` after the last, and then expects the next
    /// file.
    #[inline(never)]
    pub fn next_of(&mut self, file: &Entry) -> Result<Option<Piece>, DecodeError> {
        while file.has_pieces && self.file_offset < file.size {
            let kind = self.column.number();
            if kind == PieceKind::Elsewhere as u64 {
                self.block = self.column.number() as usize;
                self.offset = self.column.number();
            }
            let mut max_length = file.size - self.file_offset;
            let mut left_in_block = 0;
            if kind != PieceKind::Hole as u64 {
                let block = self.blocks.get(self.block).ok_or(DecodeError::Damaged)?;
                left_in_block = u64::from(block.header.length).saturating_sub(self.offset);
                max_length = max_length.min(left_in_block);
            }
            let length = match self.column.number() {
                0 => max_length,
                length => length,
            };
            let is_known = kind <= PieceKind::Elsewhere as u64;
            if !is_known || !(1..=max_length).contains(&length) || self.column.has_overrun() {
                return Err(DecodeError::Damaged);
            }
            let piece = Piece {
                file_offset: self.file_offset,
                entry: file.original,
                block: self.block as u32,
                offset: self.offset as u32,
                length: length as u32,
            };
            self.file_offset += length;
            if kind != PieceKind::Hole as u64 {
                self.offset += length;
                if length == left_in_block {
                    (self.block, self.offset) = (self.block + 1, 0);
                }
                return Ok(Some(piece));
            }
        }
        self.file_offset = 0;
        Ok(None)
    }
}
