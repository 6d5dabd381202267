//! Threads and memory for a program that has `std`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::boxed::Box;
use std::vec::Vec;

use super::environment::Environment;
use super::system::memory;
use crate::codec::buffer::PAGE;

/// Runs `job` on up to `count` threads, including the calling thread, and waits for all of them.
///
/// If threads cannot be started, fewer run the job. So the job must take its work from a queue.
pub fn run_on(count: usize, job: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        for _ in 1..count {
            if std::thread::Builder::new().spawn_scoped(scope, job).is_err() {
                break;
            }
        }
        job();
    });
}

/// This process's variables. They are copied, and the copy is never freed.
pub fn environment() -> Environment {
    let entries = std::env::vars_os().map(|(name, value)| -> &'static [u8] {
        [name.as_encoded_bytes(), b"=", value.as_encoded_bytes()].concat().leak()
    });
    Environment(Box::leak(entries.collect::<Vec<_>>().into()))
}

/// The system's allocator, except that the codecs' buffers get fresh pages. The system's allocator
/// would fill such a buffer with zeros, and so touch every page.
pub struct Allocator;

// SAFETY: a block's layout decides both who allocates it and who frees it. New pages are zeroed.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        if layout.align() >= PAGE { memory::map(layout) } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if layout.align() >= PAGE {
            return memory::map(layout);
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe {
            if layout.align() >= PAGE {
                memory::unmap(block, layout.size());
            } else {
                System.dealloc(block, layout);
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise, which makes the new layout a valid one too.
        unsafe {
            if layout.align() < PAGE {
                return System.realloc(block, layout, size);
            }
            let moved = memory::map(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                memory::unmap(block, layout.size());
            }
            moved
        }
    }
}
