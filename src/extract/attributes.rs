//! Modes and times.

use crate::format::index::Entry;
use crate::sys::{self, Errno, Fd, Open};

const SETUID_AND_SETGID: u32 = 0o6000;
pub const OWNER_ALL: u32 = 0o700;

#[inline(never)]
pub fn set_attributes(file: Fd, entry: &Entry, setuid: bool) -> sys::Result<()> {
    let dropped = if setuid { 0 } else { SETUID_AND_SETGID };
    unless_unsupported(file.set_mode(u32::from(entry.mode) & !dropped))?;
    unless_unsupported(file.set_modified(entry.modified))
}

#[inline(never)]
pub fn finish_directory(parent: Fd, name: &[u8], entry: &Entry, setuid: bool) -> sys::Result<()> {
    set_attributes(*parent.open(name, Open::Directory)?, entry, setuid)
}

/// If a directory's `mode` shuts its owner out, sets that mode with `extra` added.
#[inline(never)]
pub fn change_closed(parent: Fd, name: &[u8], mode: u32, extra: u32) -> sys::Result<()> {
    if mode & OWNER_ALL == OWNER_ALL {
        return Ok(());
    }
    unless_unsupported(parent.open(name, Open::Directory)?.set_mode(mode | extra))
}

/// FAT and its like refuse modes and times, and so does another user's directory.
#[inline(always)]
pub fn unless_unsupported(outcome: sys::Result<()>) -> sys::Result<()> {
    if outcome == Err(Errno::NOT_PERMITTED) { Ok(()) } else { outcome }
}
