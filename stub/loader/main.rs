//! The first kilobyte of an ELF archive: inflates the stub that follows it, and jumps to it.
//!
//! build.rs compiles this with `rustc` alone. The stub's pages are never writable and executable
//! at once.
#![no_std]
#![no_main]

mod inflate;

use core::arch::{asm, global_asm};

/// Where stub/link.ld puts the stub, and the room that link.ld here keeps for its image.
const STUB_ADDRESS: usize = 0x40_0000;
const STUB_ROOM: usize = 0x4_0000;

/// The largest page size of any supported CPU; the stub's variables start at a multiple of it.
const PAGE: usize = 0x1_0000;

const ELF_ENTRY_AT: usize = 24;
const READ_AND_EXECUTE: usize = 5;
const PRIVATE_AND_FIXED: usize = 0x12;

#[cfg(target_arch = "x86_64")]
mod number {
    pub const WRITE: usize = 1;
    pub const CLOSE: usize = 3;
    pub const MMAP: usize = 9;
    pub const MPROTECT: usize = 10;
    pub const MEMFD_CREATE: usize = 319;
}

#[cfg(target_arch = "aarch64")]
mod number {
    pub const WRITE: usize = 64;
    pub const CLOSE: usize = 57;
    pub const MMAP: usize = 222;
    pub const MPROTECT: usize = 226;
    pub const MEMFD_CREATE: usize = 279;
}

// The stub starts with the stack as the kernel left it.
#[cfg(target_arch = "x86_64")]
global_asm!(".global _start", "_start:", "call {load}", "jmp rax", load = sym load);
#[cfg(target_arch = "aarch64")]
global_asm!(".global _start", ".balign 4", "_start:", "bl {load}", "br x0", load = sym load);

unsafe extern "C" {
    /// The end of this program, where `pack` appends the deflated stub.
    static DEFLATED: [u8; STUB_ROOM];
    static mut TABLES: inflate::Tables;
}

/// Returns the stub's entry point.
extern "C" fn load() -> usize {
    // SAFETY: link.ld sets this memory aside, zeroed, and nothing else runs. Of `DEFLATED` only the
    // stream itself is read.
    unsafe {
        let stub = &mut *(STUB_ADDRESS as *mut [u8; STUB_ROOM]);
        let tables = &raw mut TABLES;
        let length = inflate::inflate(&DEFLATED, stub, &mut *tables).next_multiple_of(PAGE);
        if call(number::MPROTECT, [STUB_ADDRESS, length, READ_AND_EXECUTE, 0, 0]) != 0 {
            // Hardened services may not make memory executable, but may map a file so.
            let file = call(number::MEMFD_CREATE, [c"pack".as_ptr() as usize, 0, 0, 0, 0]);
            call(number::WRITE, [file, STUB_ADDRESS, length, 0, 0]);
            call(number::MMAP, [STUB_ADDRESS, length, READ_AND_EXECUTE, PRIVATE_AND_FIXED, file]);
            call(number::CLOSE, [file, 0, 0, 0, 0]);
        }
        *((STUB_ADDRESS + ELF_ENTRY_AT) as *const usize)
    }
}

/// # Safety
/// The arguments must meet the call's own contract.
#[inline(always)]
unsafe fn call(number: usize, [a, b, c, d, e]: [usize; 5]) -> usize {
    let answer;
    // SAFETY: these are the registers of the kernel's calling convention.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        asm!("syscall", inlateout("rax") number => answer, in("rdi") a, in("rsi") b, in("rdx") c,
            in("r10") d, in("r8") e, in("r9") 0usize, lateout("rcx") _, lateout("r11") _);
    }
    // SAFETY: these are the registers of the kernel's calling convention.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!("svc 0", in("x8") number, inlateout("x0") a => answer, in("x1") b, in("x2") c,
            in("x3") d, in("x4") e, in("x5") 0usize);
    }
    answer
}

/// Every index in `inflate` wraps, so nothing leads here.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        fn the_loader_must_not_be_able_to_panic() -> !;
    }
    // SAFETY: the link fails if this call is ever kept.
    unsafe { the_loader_must_not_be_able_to_panic() }
}
