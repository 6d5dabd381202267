//! File metadata: identity, kind, permissions, time and size.

pub use std::fs::Metadata;
use std::fs::{DirEntry, File};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use pack_core::time::Time;

/// Whether files on this system have Unix permission bits.
pub const HAS_MODES: bool = true;

/// A file's identity on this machine, which all its names share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    /// Always `Some` on Linux. On Windows some files have no identity.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        Some(Self { device: metadata.dev(), inode: metadata.ino() })
    }
}

pub fn file_metadata(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

/// The metadata of the file at `path`, following symlinks.
pub fn metadata(path: &Path) -> io::Result<Metadata> {
    path.metadata()
}

/// The metadata of `path` itself, without following a symlink.
pub fn symlink_metadata(path: &Path) -> io::Result<Metadata> {
    path.symlink_metadata()
}

/// The metadata of a directory entry, without following a symlink.
pub fn entry_metadata(entry: &DirEntry) -> io::Result<Metadata> {
    entry.metadata()
}

/// Whether a file has hard links.
pub fn has_other_names(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// The permission bits that an archive stores.
pub fn stored_mode(metadata: &Metadata) -> u16 {
    (metadata.mode() & 0o7777) as u16
}

/// Whether `path` is a file that can be run.
pub fn is_program(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.mode() & 0o111 != 0)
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

/// Whether the file is a pipe or a character device, such as a terminal.
pub fn is_stream(metadata: &Metadata) -> bool {
    is_pipe(metadata) || metadata.file_type().is_char_device()
}
