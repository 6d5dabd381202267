//! The index: the tree of entries, and where each file's bytes lie.
//!
//! An [`Entry`] has a parent and one path component, so no path can lead out of the tree or through
//! a symlink. A file's bytes are a series of [`Piece`]s, each within one [`Block`].
//! [`Index::parse`] reads and validates an index, and [`write::IndexWriter`] writes one.

mod entry;
mod parse;
mod pieces;
mod tree;
pub mod write;

pub use entry::{Block, Entry, EntryKind, ROOT, is_component, reserve};
pub(super) use parse::attach;
pub use pieces::{Piece, Pieces};
pub use tree::Index;
