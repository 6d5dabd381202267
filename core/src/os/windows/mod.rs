//! Windows 10 and later, on x86-64.
//!
//! Names and text are UTF-8 outside this directory. Files are opened through `ntdll`, because only
//! it can look up a name in an open directory, and it has no limit of 260 characters. Unix modes,
//! owners and symlinks are not supported.

mod api;
mod attendance;
mod console;
mod error;
mod fs;
mod late_import;
mod log;
pub mod memory;
mod process;
mod security;
mod wide;

cfg_select! {
    feature = "std" => {
        mod hosted;
        use hosted as runtime;
    }
    _ => {
        pub mod freestanding;
        use freestanding as runtime;
    }
}

pub use attendance::is_console_attended;
pub use console::ask_secret;
pub use error::{Error, Result};
pub use fs::directory::{Access, CURRENT_DIRECTORY, Directory, open_own_file};
pub use fs::file::{File, STDERR, STDIN, STDOUT};
pub use fs::handle::Handle;
pub use fs::path::{NAME_RULES, absolute, is_separator, split_path};
pub use fs::places::{CACHES, Distrust, Place, TEMPORARY, TEMPORARY_VARIABLE, open_private};
pub use log::log;
pub use process::command::Command;
pub use process::interruptions::Interruptions;
pub use process::supervise::Exit;
pub use process::usage::is_in_use;
pub use process::{
    HOW_TO_BE_ROOT, affordable_threads, exit, file_clock, group_id, pause, random, umask, user_id,
};
pub use runtime::{dialogs, own};

/// For `concat!` in help texts: the command that starts an archive with this name.
#[macro_export]
macro_rules! example_call {
    ($name:literal) => {
        concat!($name, ".exe")
    };
}

/// For `concat!` in help texts: keeps the text only on systems with Unix permission bits.
#[macro_export]
macro_rules! with_modes {
    ($text:literal) => {
        ""
    };
}

/// For `concat!` in help texts: keeps the text only on Windows.
#[macro_export]
macro_rules! on_windows {
    ($text:literal) => {
        $text
    };
}
