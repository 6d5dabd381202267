//! What a file system tells of a file, and of itself.

use crate::time::Time;

/// What a name stands for.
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
    /// When it or, for a directory, its list of names last changed. No program can set this.
    pub changed: Time,
    pub owner: u32,
    pub group: u32,
    /// Tells it from every other file of its file system.
    pub identity: u64,
    /// How many names it has, anywhere.
    pub names: u32,
}

pub struct Volume {
    /// No user can store more bytes than this, and most can store fewer.
    pub free: u64,
    pub runs_programs: bool,
}
