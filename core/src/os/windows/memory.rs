//! Fresh pages, straight from the system. They are zeroed, and cost little until they are touched.

use core::alloc::Layout;

use super::api::{VirtualAlloc, VirtualFree, VirtualQuery};

const MEM_COMMIT: u32 = 0x1000;
const MEM_RESERVE: u32 = 0x2000;
const MEM_RELEASE: u32 = 0x8000;
const PAGE_READWRITE: u32 = 4;

/// Returns null if the system refuses.
#[inline(never)]
pub fn map(layout: Layout) -> *mut u8 {
    // SAFETY: the first call takes free addresses, and the second stays within them.
    unsafe {
        let reserved = VirtualAlloc(0, layout.size() + layout.align(), MEM_RESERVE, PAGE_READWRITE);
        if reserved == 0 {
            return core::ptr::null_mut();
        }
        let start = VirtualAlloc(
            reserved.next_multiple_of(layout.align()),
            layout.size(),
            MEM_COMMIT,
            PAGE_READWRITE,
        );
        if start == 0 {
            VirtualFree(reserved, 0, MEM_RELEASE);
        }
        start as *mut u8
    }
}

/// # Safety
/// The pages must be from [`map`], and no longer in use.
#[inline(never)]
pub unsafe fn unmap(start: *mut u8, _: usize) {
    const ALLOCATION_BASE: usize = 1;
    let mut region = [0; 6];
    // SAFETY: six words hold a `MEMORY_BASIC_INFORMATION`; the rest is the caller's promise.
    unsafe {
        VirtualQuery(start as usize, &mut region, size_of_val(&[0usize; 6]));
        VirtualFree(region[ALLOCATION_BASE], 0, MEM_RELEASE);
    }
}
