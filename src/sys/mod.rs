//! The system layer: everything that shared code and the stub ask of Linux.
//!
//! It calls the kernel directly, because the stub has no libc and `pack` runs the same code.
#![allow(unsafe_code)]

mod errno;
mod file;
mod memory;
mod path;
#[cfg(not(feature = "packer"))]
pub mod process;
mod raw;
pub mod resources;
#[cfg(not(feature = "packer"))]
pub mod runtime;
pub mod signal;
pub mod thread;

pub use errno::Errno;
pub use file::{Fd, File, Kind, Status, Time};
pub use memory::{Buffer, Plain};
pub use path::{Open, absolute};

/// The outcome of a system call.
pub type Result<T> = core::result::Result<T, Errno>;

/// The longest path the kernel accepts, without its closing NUL.
pub const PATH_MAX: usize = 4095;

/// The effective user.
pub fn user_id() -> u32 {
    // SAFETY: the call takes no arguments.
    unsafe { raw::unchecked(linux_raw_sys::general::__NR_geteuid, []) as u32 }
}
