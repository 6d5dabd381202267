//! Where the files' bytes lie.
//!
//! A few bytes of a compressed index can name millions of pieces, so they are never all held at
//! once: [`Pieces`] reads them from the index as they are needed.

use super::entry::{Block, Entry};
use crate::codec::DecodeError;
use crate::format::reader::Reader;

/// How the index gives a piece's place.
#[derive(Clone, Copy)]
pub enum PieceKind {
    /// Nowhere: it is all zeros.
    Hole,
    /// Right after the piece before.
    Next,
    /// At a block and offset that follow.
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
    /// Where the latest piece ended.
    block: usize,
    offset: u64,
    /// How much of the present file has been read.
    file_offset: u64,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(column: &'a [u8], blocks: &'a [Block]) -> Self {
        Self { column: Reader::new(column), blocks, block: 0, offset: 0, file_offset: 0 }
    }

    /// The next stored piece of `file`. After its last comes nothing, and then the next file's turn.
    #[inline(never)]
    pub fn next_of(&mut self, file: &Entry) -> Result<Option<Piece>, DecodeError> {
        while file.has_pieces && self.file_offset < file.size {
            let kind = self.column.number();
            if kind == PieceKind::Elsewhere as u64 {
                self.block = self.column.number() as usize;
                self.offset = self.column.number();
            }
            let mut room = file.size - self.file_offset;
            let mut left_in_block = 0;
            if kind != PieceKind::Hole as u64 {
                let block = self.blocks.get(self.block).ok_or(DecodeError::Damaged)?;
                left_in_block = u64::from(block.header.length).saturating_sub(self.offset);
                room = room.min(left_in_block);
            }
            let length = match self.column.number() {
                0 => room,
                length => length,
            };
            let is_known = kind <= PieceKind::Elsewhere as u64;
            if !is_known || !(1..=room).contains(&length) || self.column.has_overrun() {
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
