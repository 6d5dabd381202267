//! Opens, checks and extracts archives. `pack extract` and the stub both run this code.
//!
//! New files are staged under temporary names, and get their real ones only when every block has
//! been decoded and checked. So a damaged archive or a full disk leaves the target as it was.

mod archive;
mod attributes;
mod blocks;
mod cursor;
mod place;
mod remove;
mod report;
#[cfg(feature = "packer")]
mod select;
mod target;

pub use archive::{Archive, Opened};
pub use remove::remove_tree;
pub use target::Target;

use crate::codec::Progress;

/// What an entry may replace.
#[derive(Clone, Copy, PartialEq)]
pub enum Overwrite {
    Nothing,
    /// Files and symlinks. A directory could hold what is not the archive's.
    Files,
    /// For the cache of apps, where all is ours.
    Everything,
}

/// How to extract.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub overwrite: Overwrite,
    /// Restore setuid and setgid bits.
    pub setuid: bool,
    /// The most threads to use; 0 for as many as the machine affords.
    pub threads: usize,
    pub progress: Progress<'a>,
}
