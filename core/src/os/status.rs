//! Metadata of files and of file systems.

use crate::time::Time;

/// The special bits of a mode.
pub const SETUID: u16 = 0o4000;
pub const SETGID: u16 = 0o2000;
pub const STICKY: u16 = 0o1000;

/// The type of a directory entry.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    File,
    Directory,
    Symlink,
    Other,
}

#[derive(Clone, Copy)]
pub struct Status {
    pub kind: Kind,
    /// Permission bits.
    pub mode: u16,
    pub size: u64,
    pub modified: Time,
    /// The time of the last change to the file, or to a directory's entries (`ctime`). No program
    /// can set this time.
    pub changed: Time,
    pub owner: u32,
    pub group: u32,
    /// The inode number, which is unique within one file system. Always 0 on Windows.
    pub identity: u64,
    /// Tells one file system from another. Always 0 on Windows.
    pub device: u64,
    /// The number of hard links.
    pub names: u32,
}

/// A mounted file system.
pub struct Volume {
    /// Free bytes, including any that are reserved for root. Most users can store less.
    pub free: u64,
    /// False if the file system is mounted `noexec`.
    pub runs_programs: bool,
}
