//! The records of an index.

use alloc::vec::Vec;

use crate::codec::{Codec, DecodeError};
use crate::format::block::BlockHeader;
use crate::format::limits;
use crate::text::contains;
use crate::time::Time;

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

/// The entry that all others descend from. Its name, if any, is the default target.
pub const ROOT: usize = 0;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// A symlink's target.
    pub target: &'a [u8],
    pub modified: Time,
    pub size: u64,
    /// Its own place among the entries.
    pub number: u32,
    pub parent: u32,
    /// The entry that gets a file's bytes: for a hard link its file, and otherwise itself.
    pub original: u32,
    pub mode: u16,
    pub depth: u16,
    pub path_length: u16,
    pub kind: EntryKind,
    /// What a file's ID byte names: the codec of the block with its first stored bytes.
    pub codec: Codec,
    /// The index lists pieces for it.
    pub has_pieces: bool,
    /// One piece holds all of it.
    pub is_one_piece: bool,
    /// It is to be extracted. All are, unless the user has chosen some.
    pub is_wanted: bool,
}

#[derive(Clone, Copy)]
pub struct Block {
    pub header: BlockHeader,
    /// Where its ID byte stands in the archive.
    pub position: u64,
}

impl Entry<'_> {
    /// Whether it is one of a file's names.
    pub fn is_file(&self) -> bool {
        matches!(self.kind, EntryKind::File | EntryKind::HardLink)
    }
}

/// Whether `name` can only mean something inside the directory that it is looked up in.
#[inline(never)]
pub fn is_component(name: &[u8]) -> bool {
    !matches!(name, [] | [b'.'] | [b'.', b'.'])
        && !contains(name, b'/')
        && name.len() <= limits::NAME
}

/// Room for `count` values, where a refusal is an error and no abort.
#[inline(always)]
pub fn reserve<T>(count: usize) -> Result<Vec<T>, DecodeError> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| DecodeError::OutOfMemory)?;
    Ok(values)
}
