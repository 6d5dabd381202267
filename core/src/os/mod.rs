//! All that the extractor and the stub ask of the operating system.
//!
//! The names below are the whole interface, and each system's folder supplies them. Nothing outside
//! this module names a system. The main ones:
//!
//! - [`Directory`] makes, opens, renames and removes names, and follows no link unless told to.
//! - [`File`] is read and written at any place.
//! - [`Interruptions`] holds back Ctrl-C and its like, so that work can clean up first.
//! - [`Command`] starts a program, in place of this one or as its child.
//! - [`Place`] is somewhere to extract to when the user names no target.
//!
//! Paths and names are bytes, with `/` between names. Threads and memory come from `std` where there
//! is one (`hosted`), and otherwise from the system's own `freestanding` runtime.
#![allow(unsafe_code)]

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("pack runs on Linux, on x86-64 and ARM64");

mod environment;
mod first;
#[cfg(feature = "std")]
pub mod hosted;
mod linux;
mod lock;
mod status;

pub use environment::{Environment, Invocation};
pub use first::First;
#[cfg(feature = "std")]
pub use hosted::run_on;
#[cfg(not(feature = "std"))]
pub use linux::freestanding::{load_deferred_parts, run_on};
pub use linux::{
    Access, CACHES, CURRENT_DIRECTORY, Command, Directory, Distrust, Error, Exit, File, Handle,
    Interruptions, Piped, Place, Result, STDERR, STDIN, STDOUT, TEMPORARY, absolute,
    affordable_threads, exit, file_clock, group_id, is_in_use, open_own_file, open_private, random,
    set_umask, split_path, take_input_from_terminal, umask, user_id,
};
pub use lock::SpinLock;
pub use status::{Kind, Status, Volume};
