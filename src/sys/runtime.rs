//! What a program without libc must bring itself: an entry point, memory, and the `mem*` functions.

use alloc::vec::Vec;
use core::alloc::{GlobalAlloc, Layout};
use core::arch::global_asm;
use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicUsize, Ordering};

use linux_raw_sys::general::__NR_munmap;

use super::memory::map;
use super::{Fd, process};

/// What the kernel hands a new program.
pub struct Invocation {
    pub arguments: &'static [&'static [u8]],
    pub environment: &'static [&'static [u8]],
    /// The path that was executed.
    pub program: &'static [u8],
}

#[cfg(target_arch = "x86_64")]
global_asm!(include_str!("x86_64.s"), start = sym start);
#[cfg(target_arch = "aarch64")]
global_asm!(include_str!("aarch64.s"), start = sym start);

/// # Safety
/// `stack` must be the stack pointer that the program started with.
unsafe extern "C" fn start(stack: *const usize) -> ! {
    const AT_EXECFN: usize = 31;
    // SAFETY: the kernel puts a count, two tables that end with null and the auxiliary pairs there.
    let invocation = unsafe {
        let mut at = stack.add(1);
        let (arguments, environment) = (strings(&mut at), strings(&mut at));
        while *at != 0 && *at != AT_EXECFN {
            at = at.add(2);
        }
        Invocation {
            arguments,
            environment,
            program: if *at == 0 { b"" } else { string(*at.add(1)) },
        }
    };
    crate::stub::main(invocation)
}

/// # Safety
/// `at` must point to a table of terminated strings that ends with null. It is moved past that.
#[inline(never)]
unsafe fn strings(at: &mut *const usize) -> &'static [&'static [u8]] {
    let mut strings = Vec::new();
    // SAFETY: the caller's promise.
    unsafe {
        while **at != 0 {
            crate::text::push_word(&mut strings, string(**at));
            *at = at.add(1);
        }
        *at = at.add(1);
    }
    strings.leak()
}

/// # Safety
/// `address` must be that of a terminated string that lives as long as the process.
#[inline(never)]
unsafe fn string(address: usize) -> &'static [u8] {
    // SAFETY: the caller's promise.
    unsafe { core::ffi::CStr::from_ptr(address as *const _).to_bytes() }
}

/// The stub checks its input before it indexes with it, so what is left to end up here is a small
/// allocation that the system refuses.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    let _ = Fd::STDERR.write_all(b"pack: out of memory, or an internal error\n");
    process::exit(1)
}

/// Hands out memory and never takes it back: the stub is short-lived, and its large buffers are
/// [`super::Buffer`]s.
struct Arena {
    used: AtomicUsize,
    room: UnsafeCell<[u128; ARENA / 16]>,
}

const ARENA: usize = 1 << 20;

// SAFETY: `used` gives each part of `room` to one caller only.
unsafe impl Sync for Arena {}

#[global_allocator]
static ALLOCATOR: Arena =
    Arena { used: AtomicUsize::new(0), room: UnsafeCell::new([0; ARENA / 16]) };

#[inline(never)]
fn allocate(size: usize) -> *mut u8 {
    if size <= ARENA / 16 {
        let start = ALLOCATOR.used.fetch_add(size.next_multiple_of(16), Ordering::Relaxed);
        if start + size <= ARENA {
            return ALLOCATOR.room.get().cast::<u8>().wrapping_add(start);
        }
    }
    map(size, false).map_or(core::ptr::null_mut(), |start| start.as_ptr())
}

// SAFETY: each block is fresh, and aligned to 16, the most that the stub's heap types ask for.
unsafe impl GlobalAlloc for Arena {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        allocate(layout.size())
    }

    #[inline(always)]
    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

/// Before each block from `malloc`, holds its size.
const C_HEADER: usize = 64;

/// For zstd, which asks for one context for each block.
#[unsafe(no_mangle)]
extern "C" fn malloc(size: usize) -> *mut u8 {
    let Ok(start) = map(size + C_HEADER, false) else { return core::ptr::null_mut() };
    // SAFETY: the mapping is fresh, aligned and longer than the header.
    unsafe {
        start.cast().write(size + C_HEADER);
        start.add(C_HEADER).as_ptr()
    }
}

/// # Safety
/// `block` must be null, or from `malloc` and no longer in use.
#[unsafe(no_mangle)]
unsafe extern "C" fn free(block: *mut u8) {
    if !block.is_null() {
        // SAFETY: the header stands before the block.
        unsafe {
            let start = block.sub(C_HEADER).cast::<usize>();
            super::raw::unchecked(__NR_munmap, [start as usize, *start]);
        }
    }
}
