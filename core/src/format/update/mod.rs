//! The section that makes an archive an update.
//!
//! The index's own entries are the new release. This section adds the `old_tree`, which says what
//! becomes of each old entry, and the `patches` that make the new files' bytes from old ones.
//! A second section has the `details` of each file. [`Update::parse`] checks all of it, and [`mod@write`] writes it.

mod details;
mod old_tree;
mod patches;
pub mod write;

use alloc::vec::Vec;

pub use details::{Detail, Details};
pub use old_tree::{Action, OldTree};
pub use patches::{OldPart, Output, Patch, Reading};

use super::index::{Entry, EntryKind, Index};
use super::section::Tag;
use crate::codec::DecodeError;

/// A BLAKE3 hash.
pub type Hash = [u8; 32];

/// Files are hashed in chunks of this length, so that threads can share a long one.
pub const CHUNK: u64 = 256 << 10;

/// Computes the digest of a series of files, and that of each file, from the hashes of their chunks.
#[derive(Default)]
pub struct Digest {
    /// Each starts as zeros, and is hashed again with the hash of each chunk.
    all: Hash,
    file: Hash,
    fingerprint: u16,
}

/// What identifies the contents of one file.
#[derive(Clone, Copy, Default)]
pub struct FileDigest {
    /// The XOR of the first two bytes of its chunks' hashes. Alone, it is too short to prove anything.
    pub fingerprint: u16,
    /// The *check value*: the lowest byte of the file's size, and then the start of its own digest.
    pub check: [u8; 8],
}

pub struct Update<'a> {
    /// What to call the old release.
    pub release: &'a [u8],
    /// The digest of the old files that are read, replaced or removed.
    pub old_hash: Hash,
    /// The digest of the files that are written.
    pub new_hash: Hash,
    pub old: OldTree<'a>,
    pub details: Details<'a>,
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
        let details = Details::parse(index, &old)?;
        Ok(Self { release, old_hash, new_hash, old, details, patches })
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
        for chain in [&mut self.all, &mut self.file] {
            *chain = hash([*chain, *chunk].as_flattened());
        }
        self.fingerprint ^= u16::from_le_bytes([chunk[0], chunk[1]]);
    }

    /// Ends a file of `size` bytes, which is made of the chunks since the last call.
    pub fn end_file(&mut self, size: u64) -> FileDigest {
        let mut check = [size as u8; 8];
        check[1..].copy_from_slice(&core::mem::take(&mut self.file)[..7]);
        FileDigest { fingerprint: core::mem::take(&mut self.fingerprint), check }
    }

    pub fn finish(&self) -> Hash {
        self.all
    }
}
