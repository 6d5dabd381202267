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

mod dialogs;
mod environment;
mod first;
mod lock;
mod name_rules;
mod status;

cfg_select! {
    any(windows, feature = "windows") => {
        mod windows;
        use windows as system;
    }
    all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")) => {
        mod linux;
        use linux as system;
    }
    _ => {
        compile_error!("pack runs on Linux, on x86-64 and ARM64, and on Windows");
    }
}

cfg_select! {
    feature = "std" => {
        pub mod hosted;
        pub use hosted::run_on;
    }
    _ => {
        mod allocator;
        pub use system::freestanding::{load_deferred_parts, prepare_cpu_detection, run_on};
    }
}

pub use dialogs::{Dialogs, Tone};
pub use environment::{Environment, Invocation};
pub use first::First;
pub use lock::SpinLock;
pub use status::{Kind, Status, Volume};
/// What only this system has, for the stub parts that only it has.
pub use system::own;
pub use system::{
    Access, CACHES, CURRENT_DIRECTORY, Command, Directory, Distrust, Error, Exit, File,
    HOW_TO_BE_ROOT, Handle, Interruptions, NAME_RULES, Place, Result, STDERR, STDIN, STDOUT,
    TEMPORARY, TEMPORARY_VARIABLE, absolute, affordable_threads, ask_secret, dialogs, exit,
    file_clock, group_id, is_in_use, is_separator, open_own_file, open_private, random, split_path,
    umask, user_id,
};
