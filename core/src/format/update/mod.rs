//! The section that makes an archive an update.
//!
//! The index's own entries are the new release. This section adds the `old_tree`, which says what
//! becomes of each old entry, and the `patches` that make the new files' bytes from old ones.
//! [`Update::parse`] checks all of it, and [`mod@write`] writes it.

mod old_tree;
mod patches;
pub mod write;

use alloc::vec::Vec;

pub use old_tree::{Action, OldTree};
pub use patches::{OldPart, Output, Patch, Reading};

use super::index::{Entry, EntryKind, Index};
use super::section::Tag;
use crate::codec::DecodeError;

/// A BLAKE3 hash.
pub type Hash = [u8; 32];

/// Files are hashed in chunks of this length, so that threads can share a long one.
pub const CHUNK: u64 = 256 << 10;

/// What is known of the bytes of some files.
#[derive(Default)]
pub struct Digest {
    /// It starts as zeros, and is hashed again with the hash of each chunk.
    all: Hash,
    /// Of the latest file. It is too short to prove anything, but tells which file differs.
    fingerprint: u16,
}

pub struct Update<'a> {
    /// What to call the old release.
    pub release: &'a [u8],
    /// Of the old files that are read, replaced or removed.
    pub old_hash: Hash,
    /// Of the files that are written.
    pub new_hash: Hash,
    pub old: OldTree<'a>,
    pub patches: Vec<Patch<'a>>,
}

impl<'a> Update<'a> {
    #[inline(never)]
    pub fn parse(index: &Index<'a>) -> Result<Self, DecodeError> {
        let mut strings = index.sections.byte_strings(Tag::Update);
        let mut string = || strings.next().ok_or(DecodeError::Damaged);
        let whole = |string: &[u8]| string.try_into().map_err(|_| DecodeError::Damaged);
        let (release, old_hash, new_hash) = (string()?, whole(string()?)?, whole(string()?)?);
        let old = OldTree::parse([string()?, string()?, string()?, string()?], &index.entries)?;
        let patches = patches::parse(string()?, index, &old)?;
        Ok(Self { release, old_hash, new_hash, old, patches })
    }

    /// Whether the update brings the bytes of this new entry.
    pub fn writes(&self, entry: &Entry) -> bool {
        entry.kind == EntryKind::File && !self.old.keeps(entry)
    }
}

#[inline(never)]
pub fn hash(bytes: &[u8]) -> Hash {
    blake3::hash(bytes).into()
}

impl Digest {
    pub fn add_chunk(&mut self, chunk: &Hash) {
        self.all = hash([self.all, *chunk].as_flattened());
        self.fingerprint ^= u16::from_le_bytes([chunk[0], chunk[1]]);
    }

    /// The fingerprint of the chunks since the last call.
    pub fn end_file(&mut self) -> u16 {
        core::mem::take(&mut self.fingerprint)
    }

    pub fn finish(&self) -> Hash {
        self.all
    }
}
