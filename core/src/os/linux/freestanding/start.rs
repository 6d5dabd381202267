//! The entry point, which hands the kernel's arguments to `program_main`.

use alloc::vec::Vec;
use core::arch::global_asm;
use core::ffi::CStr;

use super::loader::abort_with;
use crate::os::environment::{Environment, Invocation};
use crate::os::linux::process::command_line;
use crate::text::push_slice;

#[cfg(target_arch = "x86_64")]
global_asm!(include_str!("x86_64.s"), include_str!("../../memory_x86_64.s"), start = sym start);
#[cfg(target_arch = "aarch64")]
global_asm!(include_str!("aarch64.s"), start = sym start);

unsafe extern "C" {
    /// The linker script chooses the function: the archive's main or the decoder's.
    #[allow(improper_ctypes, reason = "both sides are Rust")]
    safe fn program_main(invocation: &mut Invocation) -> !;
}

/// # Safety
/// `stack` must be the stack pointer that the program started with.
unsafe extern "C" fn start(stack: *const usize) -> ! {
    const AT_EXECFN: usize = 31;
    // SAFETY: the kernel puts `argc`, `argv`, `envp` and the auxiliary vector there. Both tables
    // end with null.
    let mut invocation = unsafe {
        let mut at = stack.add(1);
        let (argv, environment) = (strings(&mut at), strings(&mut at));
        while *at != 0 && *at != AT_EXECFN {
            at = at.add(2);
        }
        let program = if *at == 0 { b"" } else { string(*at.add(1)) };
        if let (Some(first), Some(last)) = (argv.first(), argv.last()) {
            command_line::remember(first.as_ptr() as usize, last.as_ptr_range().end as usize);
        }
        let (&called, arguments) = argv.split_first().unwrap_or((&program, &[]));
        Invocation { program, called, arguments, environment: Environment(environment) }
    };
    program_main(&mut invocation)
}

/// # Safety
/// `at` must point to a table of C strings that ends with null. This moves `at` past the table.
#[inline(never)]
unsafe fn strings(at: &mut *const usize) -> &'static [&'static [u8]] {
    let mut strings = Vec::new();
    // SAFETY: the caller's promise.
    unsafe {
        while **at != 0 {
            push_slice(&mut strings, string(**at));
            *at = at.add(1);
        }
        *at = at.add(1);
    }
    strings.leak()
}

/// # Safety
/// `address` must point to a C string that lives as long as the process.
#[inline(never)]
unsafe fn string(address: usize) -> &'static [u8] {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(address as *const _).to_bytes() }
}

/// The stub checks its input before using it as an index. So the only expected panic is a small
/// allocation that the system refuses.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort_with("pack: out of memory, or an internal error\n")
}
