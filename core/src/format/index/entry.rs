//! The records of an index.

use alloc::vec::Vec;

use crate::codec::{Codec, DecodeError};
use crate::format::block::BlockHeader;
use crate::format::limits;
use crate::text::contains;
use crate::time::Time;

/// The type of an entry in an archive.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum EntryKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A symbolic link.
    Symlink,
    /// Another name for a file that comes earlier in the archive.
    HardLink,
}

/// The entry that all others descend from. Its name, if any, is the default target.
pub const ROOT: usize = 0;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// A symlink's target.
    pub target: &'a [u8],
    pub modified: Time,
    pub size: u64,
    /// The entry's index in the list of entries.
    pub number: u32,
    pub parent: u32,
    /// The entry that holds the bytes: for a hard link the linked file, and otherwise this entry.
    pub original: u32,
    pub mode: u16,
    pub depth: u16,
    pub path_length: u16,
    pub kind: EntryKind,
    /// The codec that listings show for a file: that of the block with its first stored bytes.
    pub codec: Codec,
    /// The index lists pieces for this entry.
    pub has_pieces: bool,
    /// A single piece holds the whole file.
    pub is_one_piece: bool,
    /// The entry is to be extracted. True for all entries, unless the user has selected some.
    pub is_wanted: bool,
}

#[derive(Clone, Copy)]
pub struct Block {
    pub header: BlockHeader,
    /// The offset of the block's ID byte in the archive.
    pub position: u64,
}

impl Entry<'_> {
    /// Whether the entry is a regular file or a hard link.
    pub fn is_file(&self) -> bool {
        matches!(self.kind, EntryKind::File | EntryKind::HardLink)
    }
}

/// Whether `name` is a valid path component, which cannot lead out of its directory.
#[inline(never)]
pub fn is_component(name: &[u8]) -> bool {
    !matches!(name, [] | [b'.'] | [b'.', b'.'])
        && !contains(name, b'/')
        && name.len() <= limits::NAME
}

/// An empty `Vec` with capacity for at least `count` values. Lack of memory is an error, not an abort.
#[inline(always)]
pub fn reserve<T>(count: usize) -> Result<Vec<T>, DecodeError> {
    let mut values = Vec::new();
    values.try_reserve(count).map_err(|_| DecodeError::OutOfMemory)?;
    Ok(values)
}
