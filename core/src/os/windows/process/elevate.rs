//! Starts a program that demands administrator rights. Windows asks the user for them.
//!
//! A service starts the program on our behalf. So the program gets neither our variables nor our
//! standard streams, and cannot join our job.

use crate::os::windows::api::{BOOL, HANDLE, SW_SHOWNORMAL};
use crate::os::windows::error::{Error, Result, succeeded};
use crate::os::windows::fs::handle::Handle;
use crate::os::windows::late_import::{late_import, with_com};
use crate::os::windows::wide::wide;

/// `SHELLEXECUTEINFOW`.
#[repr(C)]
struct Request {
    length: u32,
    flags: u32,
    owner: HANDLE,
    verb: *const u16,
    program: *const u16,
    arguments: *const u16,
    directory: *const u16,
    show: i32,
    unused: [usize; 6],
    process: HANDLE,
}

/// `program` and `directory` end with a NUL. Returns the new process.
#[inline(never)]
pub fn start_elevated(program: &[u16], arguments: &[u8], directory: &[u16]) -> Result<Handle> {
    /// `SEE_MASK_NOCLOSEPROCESS`, `SEE_MASK_NOASYNC` and `SEE_MASK_FLAG_NO_UI`.
    const FLAGS: u32 = 0x540;
    type ShellExecuteExW = unsafe extern "win64" fn(&mut Request) -> BOOL;
    // SAFETY: that is the function's type.
    let execute = unsafe { late_import::<ShellExecuteExW>("shell32", c"ShellExecuteExW") };
    let execute = execute.ok_or(Error::NEEDS_ELEVATION)?;
    let (verb, arguments) = (wide(b"runas"), wide(arguments));
    let mut request = Request {
        length: size_of::<Request>() as u32,
        flags: FLAGS,
        owner: 0,
        verb: verb.as_ptr(),
        program: program.as_ptr(),
        arguments: arguments.as_ptr(),
        directory: directory.as_ptr(),
        show: SW_SHOWNORMAL,
        unused: [0; _],
        process: 0,
    };
    // SAFETY: all strings are terminated, and outlive the call.
    with_com(|| succeeded(unsafe { execute(&mut request) }))?;
    Ok(Handle(request.process))
}
