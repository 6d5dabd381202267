//! The stub's allocator. Small blocks come from a fixed arena; a large block gets its own pages.
//!
//! The stub is short-lived, so it frees only the codecs' buffers. Those call `unmap` directly and
//! not `dealloc`. So `dealloc` can be empty, and the compiler drops all other code that frees
//! memory.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicUsize, Ordering};

use super::system::memory::{map, unmap};
use crate::codec::buffer::release_with;

const ARENA_SIZE: usize = 1 << 20;
const MAX_ARENA_BLOCK: usize = ARENA_SIZE / 16;
const ALIGNMENT: usize = align_of::<u128>();

struct Arena {
    used: AtomicUsize,
    bytes: UnsafeCell<[u128; ARENA_SIZE / ALIGNMENT]>,
}

// SAFETY: `used` gives each part of `bytes` to one caller only.
unsafe impl Sync for Arena {}

#[global_allocator]
static ARENA: Arena =
    Arena { used: AtomicUsize::new(0), bytes: UnsafeCell::new([0; ARENA_SIZE / ALIGNMENT]) };

// SAFETY: each block is aligned as asked, and has never been used, so it is zeroed too.
unsafe impl GlobalAlloc for Arena {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = layout.size();
        if size <= MAX_ARENA_BLOCK && layout.align() <= ALIGNMENT {
            let start = self.used.fetch_add(size.next_multiple_of(ALIGNMENT), Ordering::Relaxed);
            if start + size <= ARENA_SIZE {
                return self.bytes.get().cast::<u8>().wrapping_add(start);
            }
        }
        // SAFETY: a codec's buffer is aligned to a page, so every such buffer comes from `map`
        // below.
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

/// Bytes before each block from `malloc`. They hold the size of the mapping, for `free`.
const C_HEADER: usize = 64;

/// For zstd's decoder, which allocates one context for each compressed block.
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
        // SAFETY: `malloc` has put the header before the block.
        unsafe {
            let start = block.sub(C_HEADER);
            unmap(start, start.cast::<usize>().read());
        }
    }
}
