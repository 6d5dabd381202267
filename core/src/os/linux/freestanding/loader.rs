//! The loader, which is the first few kilobytes of an ELF archive. It decompresses the stub's
//! pieces into one memory *image*, and jumps to it.
//!
//! The image is never writable and executable at the same time. stub/link/loader.ld has the layout.

use core::arch::global_asm;

use linux_raw_sys::general::*;
use pack_loader::{IMAGE_SIZE, Image, Machine, Tables, unpack};

use crate::os::linux::error::Result;
use crate::os::linux::process::exit;
use crate::os::linux::syscall::{call, unchecked};

// The stub starts with the stack as the kernel left it.
#[cfg(target_arch = "x86_64")]
global_asm!(
    ".section .text.loader_start, \"ax\"",
    ".global loader_start",
    "loader_start:",
    "xor edi, edi",
    "call load_pieces",
    "jmp rax"
);
#[cfg(target_arch = "aarch64")]
global_asm!(
    ".section .text.loader_start, \"ax\"",
    ".global loader_start",
    ".balign 4",
    "loader_start:",
    "mov w0, 0",
    "bl load_pieces",
    "br x0"
);

const MACHINE: Machine =
    if cfg!(target_arch = "x86_64") { Machine::X86_64 } else { Machine::Aarch64 };

unsafe extern "C" {
    /// The loader's ELF header. `pack` writes the length of the whole launcher into it.
    static LAUNCHER: [u8; 0];
    static LAUNCHER_LENGTH: usize;
    /// The end of the loader, where `pack` appends the stub's pieces.
    static PIECES: [u8; 0];
    static mut TABLES: Tables;
    static mut IMAGE: Image;
}

/// Unpacks the pieces that `pack` has deferred because a warm start does not need them.
///
/// # Safety
/// No other thread may be running: the stub's code is rewritten, and cannot run meanwhile.
pub unsafe fn load_deferred_parts() {
    unsafe extern "C" {
        /// The stub's name for the loader's [`load_pieces`]; the linker connects the two.
        fn loader_load_pieces(with_deferred: bool) -> usize;
    }
    // SAFETY: the caller's promise.
    unsafe { loader_load_pieces(true) };
}

/// Unpacks the whole image, and returns its entry point, which is its first byte. Pieces that were
/// already there get the same bytes again, so the running stub may call this too.
///
/// # Safety
/// No other thread may be running.
#[unsafe(no_mangle)]
unsafe extern "C" fn load_pieces(with_deferred: bool) -> usize {
    let (image, tables) = (&raw mut IMAGE, &raw mut TABLES);
    if with_deferred {
        let access = (PROT_READ | PROT_WRITE) as usize;
        // SAFETY: the range is the image. This loader lies outside it, and no other thread runs.
        let _ = unsafe { call(__NR_mprotect, [image as usize, IMAGE_SIZE, access]) };
    }
    // SAFETY: the linker reserves the image and the tables, and no other thread runs. The kernel
    // has mapped `LAUNCHER_LENGTH` bytes of the launcher.
    let unpacked = unsafe {
        let length = LAUNCHER_LENGTH - (PIECES.as_ptr() as usize - LAUNCHER.as_ptr() as usize);
        unpack(
            core::slice::from_raw_parts(PIECES.as_ptr(), length),
            MACHINE,
            with_deferred,
            &mut *image,
            &mut *tables,
        )
    };
    if unpacked.is_none() {
        abort_with("pack: this file is damaged; get a fresh copy\n");
    }
    // SAFETY: this is the image, and it is now complete.
    if unsafe { make_executable(image as usize) }.is_err() {
        abort_with("pack: this system forbids executable memory; use `pack extract`\n");
    }
    image as usize
}

/// # Safety
/// `image` must be the address of [`IMAGE`], and nothing may write to the image afterwards.
unsafe fn make_executable(image: usize) -> Result<usize> {
    let access = (PROT_READ | PROT_EXEC) as usize;
    // SAFETY: the caller's promise.
    unsafe { call(__NR_mprotect, [image, IMAGE_SIZE, access]) }.or_else(|_| {
        // Hardened services may not make memory executable, but may map a file so.
        // SAFETY: the name is terminated, and the image is replaced by its own bytes.
        unsafe {
            let file = call(__NR_memfd_create, [c"pack".as_ptr() as usize, 0])?;
            if call(__NR_write, [file, image, IMAGE_SIZE])? == IMAGE_SIZE {
                let kind = (MAP_PRIVATE | MAP_FIXED) as usize;
                call(__NR_mmap, [image, IMAGE_SIZE, access, kind, file, 0])?;
                return call(__NR_close, [file]);
            }
            Err(crate::os::linux::error::Error::NO_MEMORY)
        }
    })
}

#[inline(never)]
pub fn abort_with(message: &str) -> ! {
    // SAFETY: the kernel reads within `message`.
    unsafe { unchecked(__NR_write, [2, message.as_ptr() as usize, message.len()]) };
    exit(1)
}
