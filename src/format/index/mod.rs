//! The index: the tree of entries, and where each file's bytes lie.
//!
//! Entries name their parent and one path component, so no path can lead out of the tree or
//! through a symlink.

mod parse;
#[cfg(feature = "packer")]
pub mod write;

use alloc::vec::Vec;

use super::block::BlockHeader;
use super::section::Sections;
use super::{Flaw, limits};
use crate::sys::Time;
use crate::text::{append, until};

/// What an entry of an archive is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum EntryKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A symbolic link.
    Symlink,
    /// One more name for a file that stands earlier in the archive.
    HardLink,
}

/// Where a piece of a file lies.
#[derive(Clone, Copy)]
pub enum PieceKind {
    /// Nowhere: it is all zeros.
    Hole,
    /// Right after the piece before.
    #[cfg_attr(not(feature = "packer"), expect(dead_code, reason = "it is what the others leave"))]
    Next,
    /// At a block and offset that follow.
    Elsewhere,
}

/// Ends a list of pieces.
pub const NO_PIECE: u32 = u32::MAX;

/// The entry that all others descend from. Its name, if any, is the default target.
pub const ROOT: usize = 0;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// A symlink's target.
    pub target: &'a [u8],
    pub modified: Time,
    pub size: u64,
    pub parent: u32,
    /// The entry that holds a hard link's bytes; for others, their own number.
    pub original: u32,
    /// The piece with a file's first stored bytes.
    pub first_piece: u32,
    pub mode: u16,
    pub depth: u16,
    pub path_length: u16,
    pub kind: EntryKind,
}

/// A run of a file's bytes that lies within one block.
#[derive(Clone, Copy)]
pub struct Piece {
    pub file_offset: u64,
    pub entry: u32,
    pub block: u32,
    pub offset: u32,
    pub length: u32,
    /// Another piece of the same block.
    pub next: u32,
}

#[derive(Clone, Copy)]
pub struct Block {
    pub header: BlockHeader,
    /// Where its ID byte stands in the archive.
    pub position: u64,
    pub first_piece: u32,
}

pub struct Index<'a> {
    pub sections: Sections<'a>,
    pub blocks: Vec<Block>,
    pub entries: Vec<Entry<'a>>,
    pub pieces: Vec<Piece>,
    /// The bytes of all files, holes aside.
    pub stored_size: u64,
}

type Result<T> = core::result::Result<T, Flaw>;

/// Room for `count` values. Callers derive the count from bytes that are really there.
#[inline(always)]
pub fn reserve<T>(count: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| Flaw::OutOfMemory)?;
    Ok(values)
}

/// Adds to a vector that [`reserve`] made. Without the code to grow, the stub is smaller.
#[inline(always)]
pub fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    if values.len() == values.capacity() {
        return Err(Flaw::PastLimit);
    }
    values.push(value);
    Ok(())
}

/// Whether `name` can only mean something inside the directory that it is looked up in.
#[inline(never)]
pub fn is_component(name: &[u8]) -> bool {
    !matches!(name, [] | [b'.'] | [b'.', b'.'])
        && until(name, b'/').len() == name.len()
        && name.len() <= limits::NAME
}

impl Index<'_> {
    /// Links each block's pieces into a list, in the order of the entries.
    pub fn thread_pieces(&mut self) {
        for (number, piece) in self.pieces.iter_mut().enumerate().rev() {
            piece.next = core::mem::replace(
                &mut self.blocks[piece.block as usize].first_piece,
                number as u32,
            );
        }
    }

    /// Whether one piece holds all of a file.
    #[inline(never)]
    pub fn is_one_piece(&self, entry: &Entry) -> bool {
        self.pieces
            .get(entry.first_piece as usize)
            .is_some_and(|piece| u64::from(piece.length) == entry.size)
    }

    /// A file's codec, which its ID byte names: that of the block with its first stored bytes.
    pub fn codec_of(&self, entry: &Entry) -> crate::codec::Codec {
        match self.pieces.get(entry.first_piece as usize) {
            Some(piece) => self.blocks[piece.block as usize].header.codec,
            None => crate::codec::Codec::Cat,
        }
    }

    /// Appends an entry's path below the root.
    #[inline(never)]
    pub fn append_path(&self, path: &mut Vec<u8>, entry: &Entry) {
        if entry.depth > 1 {
            self.append_path(path, &self.entries[entry.parent as usize]);
            append(path, b"/");
        }
        append(path, entry.name);
    }

    pub fn path(&self, entry: &Entry) -> Vec<u8> {
        let mut path = Vec::new();
        self.append_path(&mut path, entry);
        path
    }

    /// The most memory that one thread takes to decode a block.
    #[inline(never)]
    pub fn memory_per_thread(&self) -> usize {
        self.blocks.iter().fold(0, |most, block| most.max(block.header.memory()))
    }
}
