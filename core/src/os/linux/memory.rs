//! Fresh pages, straight from the kernel. They are zeroed, and cost nothing until they are touched.

use core::alloc::Layout;

use linux_raw_sys::general::*;

use super::syscall::{plain, unchecked};
use crate::codec::buffer::{HUGE_PAGE, PAGE};

/// Returns null if the kernel refuses. An alignment of [`HUGE_PAGE`] asks for huge pages.
#[inline(never)]
pub fn map(layout: Layout) -> *mut u8 {
    let (size, alignment) = (layout.size(), layout.align());
    // Only recent kernels align a mapping to more than a page, so more is mapped and trimmed.
    let slack = if alignment > PAGE { alignment } else { 0 };
    let access = (PROT_READ | PROT_WRITE) as usize;
    let kind = (MAP_PRIVATE | MAP_ANONYMOUS) as usize;
    // SAFETY: without `MAP_FIXED`, the kernel picks addresses that are not in use.
    let outcome = unsafe { plain(__NR_mmap, [0, size + slack, access, kind, usize::MAX, 0]) };
    let Ok(mapped) = outcome else {
        return core::ptr::null_mut();
    };
    let before = mapped.wrapping_neg() & (alignment - 1);
    let start = mapped + before;
    if slack > 0 {
        // SAFETY: both ranges lie in the new mapping, and outside the block. The kernel ignores a
        // range that is empty or does not start at a page boundary.
        unsafe {
            unmap(mapped as *mut u8, before);
            unmap((start + size) as *mut u8, slack - before);
        }
    }
    if alignment == HUGE_PAGE {
        // SAFETY: the range is the new mapping, and this advice changes no contents.
        let _ = unsafe { plain(__NR_madvise, [start, size, MADV_HUGEPAGE as usize]) };
    }
    start as *mut u8
}

/// # Safety
/// The pages must be from [`map`], and no longer in use.
pub unsafe fn unmap(start: *mut u8, size: usize) {
    // SAFETY: the caller's promise.
    unsafe { unchecked(__NR_munmap, [start as usize, size]) };
}
