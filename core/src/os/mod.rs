//! The operating system layer: everything that the extractor and the stub need from the system.
//!
//! The exports below are the whole interface, and each system's directory implements them. No code
//! outside this module depends on a particular system. The main types:
//!
//! - [`Directory`] creates, opens, renames and removes entries. It follows symlinks only if asked.
//! - [`File`] is an open file, which can be read and written at any offset.
//! - [`Interruptions`] delays Ctrl-C and similar signals, so that the program can clean up first.
//! - [`Command`] starts a program, either in place of this process or as its child.
//! - [`Place`] is a temporary or cache directory to extract to when the user names no target.
//!
//! Paths and names are byte strings, with `/` as the separator. In `pack`, threads and memory come
//! from `std` (see `hosted`). The stub has no `std`, and uses each system's `freestanding` module.
#![allow(unsafe_code)]

mod dialogs;
mod environment;
mod name_rules;
mod status;
mod sync;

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

pub use dialogs::{CANCELLED, Dialogs, Purpose, Severity};
pub use environment::{Environment, Invocation};
pub use status::{Kind, SETGID, SETUID, STICKY, Status, Volume};
pub use sync::{FirstError, SpinLock};
/// Functions that exist on this system only, for the stub parts that exist on this system only.
pub use system::own;
pub use system::{
    Access, CACHES, CURRENT_DIRECTORY, Command, Directory, Distrust, Error, Exit, File,
    HOW_TO_BE_ROOT, Handle, Interruptions, NAME_RULES, Place, Result, STDERR, STDIN, STDOUT,
    TEMPORARY, TEMPORARY_VARIABLE, absolute, affordable_threads, ask_secret, dialogs, exit,
    file_clock, group_id, is_console_attended, is_in_use, is_separator, log, open_own_file,
    open_private, pause, random, split_path, umask, user_id,
};
