//! What a file's metadata tells beyond its type and length.

use std::fs::Metadata;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use pack_core::time::Time;

/// A file's identity on this machine, which all its names share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub fn of(metadata: &Metadata) -> Self {
        Self { device: metadata.dev(), inode: metadata.ino() }
    }
}

/// Whether a file has hard links.
pub fn has_other_names(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// The permission bits that an archive stores.
pub fn stored_mode(metadata: &Metadata) -> u16 {
    (metadata.mode() & 0o7777) as u16
}

pub fn modified(metadata: &Metadata) -> Time {
    Time { seconds: metadata.mtime(), nanoseconds: metadata.mtime_nsec() }
}

/// The bytes that a file takes up, which are fewer than its length if it has holes.
pub fn size_on_disk(metadata: &Metadata) -> u64 {
    // stat(2) counts in this unit on every file system.
    const BLOCK: u64 = 512;
    metadata.blocks() * BLOCK
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo()
}

/// Whether it passes bytes on and does not keep them: a pipe, a terminal or the like.
pub fn is_stream(metadata: &Metadata) -> bool {
    is_pipe(metadata) || metadata.file_type().is_char_device()
}
