//! Memory. Small blocks come from an arena, and others are pages of their own.
//!
//! The stub is short-lived, so only the codecs' buffers are ever taken back. They come by a way of
//! their own, which lets the compiler drop all the code that frees anything else.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::codec::buffer::release_with;
use crate::os::linux::memory::{map, unmap};

const ARENA_SIZE: usize = 1 << 20;
const LARGEST_SMALL: usize = ARENA_SIZE / 16;
const ALIGNMENT: usize = align_of::<u128>();

struct Arena {
    used: AtomicUsize,
    room: UnsafeCell<[u128; ARENA_SIZE / ALIGNMENT]>,
}

// SAFETY: `used` gives each part of `room` to one caller only.
unsafe impl Sync for Arena {}

#[global_allocator]
static ARENA: Arena =
    Arena { used: AtomicUsize::new(0), room: UnsafeCell::new([0; ARENA_SIZE / ALIGNMENT]) };

// SAFETY: each block is aligned as asked, and has never been used, so it is zeroed too.
unsafe impl GlobalAlloc for Arena {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = layout.size();
        if size <= LARGEST_SMALL && layout.align() <= ALIGNMENT {
            let start = self.used.fetch_add(size.next_multiple_of(ALIGNMENT), Ordering::Relaxed);
            if start + size <= ARENA_SIZE {
                return self.room.get().cast::<u8>().wrapping_add(start);
            }
        }
        // SAFETY: a buffer is aligned to a page, so each one is made here.
        unsafe { release_with(unmap) };
        map(layout)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { self.alloc(layout) }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

/// Stands before each block from `malloc`, and holds its size.
const C_HEADER: usize = 64;

/// For zstd, which asks for one context for each block.
#[unsafe(no_mangle)]
extern "C" fn malloc(size: usize) -> *mut u8 {
    let start = Layout::from_size_align(size + C_HEADER, 1).map_or(core::ptr::null_mut(), map);
    if start.is_null() {
        return start;
    }
    // SAFETY: the pages are fresh, and longer than the header.
    unsafe {
        start.cast::<usize>().write(size + C_HEADER);
        start.add(C_HEADER)
    }
}

/// # Safety
/// `block` must be null, or from `malloc` and no longer in use.
#[unsafe(no_mangle)]
unsafe extern "C" fn free(block: *mut u8) {
    if !block.is_null() {
        // SAFETY: the header stands before the block.
        unsafe {
            let start = block.sub(C_HEADER);
            unmap(start, start.cast::<usize>().read());
        }
    }
}
