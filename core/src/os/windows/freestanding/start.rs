//! The entry point, which hands the command line and the variables to `archive_main`.

use alloc::vec::Vec;

use crate::os::environment::{Environment, Invocation};
use crate::os::windows::api::LOAD_LIBRARY_SEARCH_SYSTEM32;
use crate::os::windows::fs::file::STDERR;
use crate::os::windows::process::command_line::split_own;
use crate::os::windows::process::exit;
use crate::os::windows::wide::{path_from, take_string};
use crate::text::push_slice;

core::arch::global_asm!(include_str!("../../memory_x86_64.s"));

unsafe extern "C" {
    #[allow(improper_ctypes, reason = "both sides are Rust")]
    safe fn archive_main(invocation: &mut Invocation) -> !;
}

unsafe extern "win64" {
    safe fn SetDefaultDllDirectories(flags: u32) -> i32;
    safe fn GetCommandLineW() -> *const u16;
    safe fn GetEnvironmentStringsW() -> *const u16;
    fn GetModuleFileNameW(module: usize, out: *mut u16, capacity: u32) -> u32;
}

#[unsafe(no_mangle)]
extern "win64" fn windows_start() -> ! {
    // Archives are often run from the Downloads directory, which may hold untrusted DLLs.
    SetDefaultDllDirectories(LOAD_LIBRARY_SEARCH_SYSTEM32);

    let (mut variables, mut arguments) = (Vec::new(), Vec::new());
    // SAFETY: the command line is terminated, and the variables end with an empty string.
    // `GetModuleFileNameW` writes within `capacity`.
    let program = unsafe {
        let mut at = GetEnvironmentStringsW();
        while let variable @ [_, ..] = take_string(&mut at) {
            push_slice(&mut variables, variable);
        }
        for typed in split_own(take_string(&mut GetCommandLineW())) {
            push_slice(&mut arguments, typed.argument);
        }
        &*path_from(&|out, capacity| GetModuleFileNameW(0, out, capacity)).leak()
    };
    let (&called, arguments) = arguments.leak().split_first().unwrap_or((&program, &[]));
    archive_main(&mut Invocation {
        program,
        called,
        arguments,
        environment: Environment(variables.leak()),
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    let _ = STDERR.write_all(b"pack: out of memory, or an internal error\n");
    exit(1)
}
