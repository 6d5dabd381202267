//! Paths: making them absolute, splitting them, and passing them to the kernel.

use core::mem::MaybeUninit;

use linux_raw_sys::errno::ENAMETOOLONG;
use linux_raw_sys::general::{__NR_getcwd, PATH_MAX};

use crate::os::linux::error::{Error, Result};
use crate::os::linux::syscall::unchecked;
use crate::text::{join, until};

/// The size of the longest path, including its final NUL.
pub const PATH_BUFFER_SIZE: usize = PATH_MAX as usize;

/// A buffer for a path as a C string.
pub struct CPath(MaybeUninit<[u8; PATH_BUFFER_SIZE]>);

impl CPath {
    #[inline(always)]
    pub fn new() -> Self {
        Self(MaybeUninit::uninit())
    }

    /// Copies `path` into the buffer, and returns the buffer's address.
    #[inline(never)]
    pub fn fill(&mut self, path: &[u8]) -> Result<usize> {
        if path.len() >= PATH_BUFFER_SIZE {
            return Err(Error::new(ENAMETOOLONG));
        }
        let start = self.0.as_mut_ptr().cast::<u8>();
        // SAFETY: the path and its NUL fit in the buffer, as checked above.
        unsafe {
            start.copy_from_nonoverlapping(path.as_ptr(), path.len());
            start.add(path.len()).write(0);
        }
        Ok(start as usize)
    }
}

/// Makes `path` absolute. An empty path gives the working directory. The result is never freed.
#[inline(never)]
pub fn absolute(path: &[u8]) -> &'static [u8] {
    let mut buffer = [0u8; PATH_BUFFER_SIZE];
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

/// Splits an absolute path into its parent directory and its last component.
#[inline(never)]
pub fn split_path(path: &[u8]) -> (&[u8], &[u8]) {
    let slash = path.iter().rposition(|&byte| byte == b'/').unwrap_or(0);
    // The root keeps its slash.
    (path.get(..slash.max(1)).unwrap_or_default(), path.get(slash + 1..).unwrap_or_default())
}
