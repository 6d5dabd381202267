//! Paths as text.

use core::mem::MaybeUninit;

use linux_raw_sys::errno::ENAMETOOLONG;
use linux_raw_sys::general::{__NR_getcwd, PATH_MAX};

use super::error::{Error, Result};
use super::syscall::unchecked;
use crate::text::{join, until};

/// Room for the longest path and its closing NUL.
pub const ROOM: usize = PATH_MAX as usize;

/// A path in the form that the kernel takes.
pub struct CPath(MaybeUninit<[u8; ROOM]>);

impl CPath {
    #[inline(always)]
    pub fn new() -> Self {
        Self(MaybeUninit::uninit())
    }

    /// Copies `path` in and returns its address.
    #[inline(never)]
    pub fn hold(&mut self, path: &[u8]) -> Result<usize> {
        if path.len() >= ROOM {
            return Err(Error::new(ENAMETOOLONG));
        }
        let start = self.0.as_mut_ptr().cast::<u8>();
        // SAFETY: the length was checked against the room.
        unsafe {
            start.copy_from_nonoverlapping(path.as_ptr(), path.len());
            start.add(path.len()).write(0);
        }
        Ok(start as usize)
    }
}

/// `path` as seen from the root, going by the current directory. An empty one gives that directory.
/// The result is never freed.
#[inline(never)]
pub fn absolute(path: &[u8]) -> &'static [u8] {
    let mut buffer = [0u8; ROOM];
    if path.first() != Some(&b'/') {
        // SAFETY: the kernel writes within `buffer`.
        unsafe { unchecked(__NR_getcwd, [buffer.as_mut_ptr() as usize, buffer.len()]) };
    }
    let here = until(&buffer, 0);
    let slash: &[u8] = if here.len() > 1 && !path.is_empty() { b"/" } else { b"" };
    join(&[here, slash, path]).leak()
}

pub fn is_separator(byte: u8) -> bool {
    byte == b'/'
}

/// The directory and the last name of an absolute path.
#[inline(never)]
pub fn split_path(path: &[u8]) -> (&[u8], &[u8]) {
    let slash = path.iter().rposition(|&byte| byte == b'/').unwrap_or(0);
    // The root keeps its slash.
    (path.get(..slash.max(1)).unwrap_or_default(), path.get(slash + 1..).unwrap_or_default())
}
