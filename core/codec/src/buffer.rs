//! Large zeroed buffers. If memory runs out, the caller gets an error instead of an abort.
//!
//! A buffer comes from the global allocator, aligned to [`PAGE`] or [`HUGE_PAGE`]. The allocators
//! of `pack` and the stub take those alignments as a request for fresh pages, which cost nothing
//! until they are touched.
#![allow(unsafe_code)]

use alloc::alloc::{Layout, alloc_zeroed, dealloc};
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicPtr, Ordering};

use super::error::DecodeError;
use super::zeroable::Zeroable;

/// The alignment of a small or sparse buffer.
pub const PAGE: usize = 4096;

/// The alignment of a buffer that gains from huge pages. Its size is a multiple of this too.
pub const HUGE_PAGE: usize = 2 << 20;

/// From this size on, huge pages save more in faults and TLB misses than they cost to clear.
const HUGE_FROM: usize = 1 << 20;

/// A function that frees a buffer's memory, given its start and size.
pub type Release = unsafe fn(*mut u8, usize);

/// A [`Release`], or null if the global allocator frees buffers.
static RELEASE: AtomicPtr<()> = AtomicPtr::new(core::ptr::null_mut());

/// Makes `release` free all buffers. This is for programs whose global allocator never frees
/// memory.
///
/// # Safety
/// `release` must be able to free every buffer of this process.
#[inline(always)]
pub unsafe fn release_with(release: Release) {
    RELEASE.store(release as *mut (), Ordering::Relaxed);
}

/// # Safety
/// The memory must be from [`allocate`], and no longer in use.
#[inline(never)]
unsafe fn release(start: *mut u8, layout: Layout) {
    // SAFETY: the caller promises that the memory can be freed, and `RELEASE` holds only null or a
    // `Release`.
    unsafe {
        match core::mem::transmute::<*mut (), Option<Release>>(RELEASE.load(Ordering::Relaxed)) {
            Some(release) => release(start, layout.size()),
            None => dealloc(start, layout),
        }
    }
}

/// A zeroed, page-aligned slice. Its values are never dropped.
pub struct Buffer<T> {
    start: NonNull<T>,
    length: usize,
    layout: Layout,
}

/// How much of a buffer will be touched.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Dense,
    Sparse,
}

/// Allocates at least `size` zeroed bytes. It is not generic, so the stub has only one copy of it.
#[inline(never)]
fn allocate(size: usize, usage: Usage) -> Option<(NonNull<u8>, Layout)> {
    let layout = if usage == Usage::Dense && size >= HUGE_FROM {
        Layout::from_size_align(size, HUGE_PAGE).ok()?.pad_to_align()
    } else {
        Layout::from_size_align(size.max(1), PAGE).ok()?
    };
    // SAFETY: the layout's size is not zero.
    Some((NonNull::new(unsafe { alloc_zeroed(layout) })?, layout))
}

impl<T: Zeroable> Buffer<T> {
    /// Allocates a buffer that will be mostly used. A large one gets huge pages.
    #[inline(always)]
    pub fn zeroed(length: usize) -> Result<Self, DecodeError> {
        Self::new(length, Usage::Dense)
    }

    /// Allocates a buffer that may stay mostly unused. It never asks for huge pages.
    #[inline(always)]
    pub fn sparse(length: usize) -> Result<Self, DecodeError> {
        Self::new(length, Usage::Sparse)
    }

    /// Returns the buffer in `room`. Allocates a new one first if it is missing or shorter than
    /// `length`.
    pub fn at_least(room: &mut Option<Self>, length: usize) -> Result<&mut Self, DecodeError> {
        let kept = room.take().filter(|buffer| buffer.length >= length);
        Ok(room.insert(kept.map_or_else(|| Self::zeroed(length), Ok)?))
    }

    #[inline(always)]
    fn new(length: usize, usage: Usage) -> Result<Self, DecodeError> {
        const { assert!(align_of::<T>() <= PAGE) };
        let size = length.saturating_mul(size_of::<T>());
        let (start, layout) = allocate(size, usage).ok_or(DecodeError::OutOfMemory)?;
        Ok(Self { start: start.cast(), length, layout })
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the memory holds `length` values, valid from the start because `T` is `Zeroable`.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the memory is this value's alone.
        unsafe { core::slice::from_raw_parts_mut(self.start.as_ptr(), self.length) }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: the memory is this value's alone, and was allocated with this layout.
        unsafe { release(self.start.as_ptr().cast(), self.layout) };
    }
}

// SAFETY: a buffer owns its values, as a `Vec` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: a buffer owns its values, as a `Vec` does.
unsafe impl<T: Sync> Sync for Buffer<T> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_large_dense_buffers_ask_for_huge_pages() {
        let asked = |buffer: Buffer<u8>| (buffer.layout.size(), buffer.layout.align());
        assert_eq!(asked(Buffer::zeroed(0).unwrap()), (1, PAGE));
        assert_eq!(asked(Buffer::zeroed(HUGE_FROM).unwrap()), (HUGE_PAGE, HUGE_PAGE));
        assert_eq!(asked(Buffer::sparse(HUGE_FROM).unwrap()), (HUGE_FROM, PAGE));
    }

    #[test]
    fn an_impossible_size_is_an_error() {
        assert_eq!(Buffer::<u32>::zeroed(usize::MAX).err(), Some(DecodeError::OutOfMemory));
    }
}
