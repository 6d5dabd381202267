//! Large buffers, straight from the kernel, so that running out of memory is an error and no abort.

use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

use linux_raw_sys::general::*;

use super::raw::{call, unchecked};
use super::{Errno, Result};

const HUGE_PAGE: usize = 2 << 20;

/// From this size on, huge pages save more in faults and TLB misses than they cost to clear.
const HUGE_FROM: usize = 1 << 20;

/// Types for which zeroed memory is a value.
///
/// # Safety
/// All zero bytes must be a valid `Self`, and `Self` must need no drop.
pub unsafe trait Plain {}

// SAFETY: any bytes are a number.
unsafe impl Plain for u8 {}
// SAFETY: any bytes are a number.
unsafe impl Plain for u16 {}
// SAFETY: any bytes are a number.
unsafe impl Plain for i16 {}
// SAFETY: any bytes are a number.
unsafe impl Plain for u32 {}
// SAFETY: any bytes are a number.
unsafe impl Plain for i32 {}
// SAFETY: an array adds nothing to its elements.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// A zeroed, page-aligned slice. Pages cost nothing until they are touched.
pub struct Buffer<T> {
    start: NonNull<T>,
    length: usize,
    /// The bytes that are mapped.
    size: usize,
}

/// Maps `size` zeroed bytes.
#[inline(never)]
pub(super) fn map(size: usize, dense: bool) -> Result<NonNull<u8>> {
    let access = (PROT_READ | PROT_WRITE) as usize;
    let kind = (MAP_PRIVATE | MAP_ANONYMOUS) as usize;
    // SAFETY: a new anonymous mapping touches nothing that exists, and the advice only covers it.
    unsafe {
        let start = call(__NR_mmap, [0, size, access, kind, usize::MAX, 0])?;
        if dense && size >= HUGE_PAGE {
            unchecked(__NR_madvise, [start, size, MADV_HUGEPAGE as usize]);
        }
        NonNull::new(start as *mut u8).ok_or(Errno::NO_MEMORY)
    }
}

/// Maps at least `size` bytes, and tells how many. The kernel aligns a mapping for huge pages only if it
/// holds a whole number of them.
#[inline(never)]
fn map_rounded(size: usize, dense: bool) -> (Option<NonNull<u8>>, usize) {
    let size = if dense && size >= HUGE_FROM {
        // An overflow gives 0, which the kernel refuses.
        size.wrapping_add(HUGE_PAGE - 1) & !(HUGE_PAGE - 1)
    } else {
        size.max(1)
    };
    (map(size, dense).ok(), size)
}

impl<T: Plain> Buffer<T> {
    #[inline(always)]
    pub fn zeroed(length: usize) -> Result<Self> {
        Self::new(length, true)
    }

    /// For a buffer of which little may ever be touched.
    #[inline(always)]
    pub fn sparse(length: usize) -> Result<Self> {
        Self::new(length, false)
    }

    /// The buffer in `room`, made anew if it is missing or shorter than `length`.
    pub fn at_least(room: &mut Option<Self>, length: usize) -> Result<&mut Self> {
        let kept = room.take().filter(|buffer| buffer.length >= length);
        Ok(room.insert(kept.map_or_else(|| Self::zeroed(length), Ok)?))
    }

    #[inline(always)]
    fn new(length: usize, dense: bool) -> Result<Self> {
        let (start, size) = map_rounded(length.saturating_mul(size_of::<T>()), dense);
        Ok(Self { start: start.ok_or(Errno::NO_MEMORY)?.cast(), length, size })
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping holds `length` values, valid from the start because `T` is `Plain`.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the mapping is this value's alone.
        unsafe { core::slice::from_raw_parts_mut(self.start.as_ptr(), self.length) }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: the mapping is this value's alone, and no borrow of it is left.
        unsafe { unchecked(__NR_munmap, [self.start.as_ptr() as usize, self.size]) };
    }
}

// SAFETY: a buffer owns its values, as a `Vec` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: a buffer owns its values, as a `Vec` does.
unsafe impl<T: Sync> Sync for Buffer<T> {}
