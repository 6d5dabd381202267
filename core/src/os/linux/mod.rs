//! Linux, on x86-64 and ARM64.
//!
//! This module makes system calls directly, because the stub has no libc. `pack` runs the same
//! code.

mod error;
mod fs;
pub mod memory;
mod process;
mod syscall;
mod terminal;

#[cfg(not(feature = "std"))]
pub mod freestanding;

pub use error::{Error, Result};
pub use fs::directory::{Access, CURRENT_DIRECTORY, Directory, open_own_file};
pub use fs::file::{File, STDERR, STDIN, STDOUT};
pub use fs::handle::Handle;
pub use fs::path::{absolute, is_separator, split_path};
pub use fs::places::{CACHES, Distrust, Place, TEMPORARY, TEMPORARY_VARIABLE, open_private};
pub use process::command::Command;
pub use process::resources::affordable_threads;
pub use process::signals::Interruptions;
pub use process::supervise::Exit;
pub use process::usage::is_in_use;
pub use process::{exit, file_clock, group_id, pause, random, umask, user_id};
pub use terminal::ask_secret;

/// Linux accepts every name that the format allows. Where a file system ignores case, each has its
/// own table of letters, and they agree only on ASCII.
pub const NAME_RULES: super::name_rules::NameRules = super::name_rules::NameRules {
    always_ignores_case: false,
    refusal: |_| None,
    fingerprint: |name| {
        let add =
            |hash, byte: &u8| crate::format::checksum::checksum(&[byte.to_ascii_uppercase()], hash);
        name.iter().fold(0, add)
    },
};
pub const HOW_TO_BE_ROOT: &str = "must be run as root\nhint: run it with sudo";

/// Linux has no dialogs: messages go to the terminal.
pub const fn dialogs() -> Option<&'static super::Dialogs> {
    None
}

/// Someone is behind every terminal.
pub const fn is_console_attended() -> bool {
    true
}

/// Archives for Linux have no log: their caller can redirect the messages.
#[inline(always)]
pub const fn log(_: super::Severity, _: &[u8]) {}

pub mod own {
    pub use super::process::piped::Piped;
    pub use super::process::set_umask;
    pub use super::terminal::take_input_from_terminal;
}

/// For `concat!` in help texts: the command that starts an archive with this name.
#[macro_export]
macro_rules! example_call {
    ($name:literal) => {
        concat!("./", $name, ".run")
    };
}

/// For `concat!` in help texts: keeps the text only on systems with Unix permission bits.
#[macro_export]
macro_rules! with_modes {
    ($text:literal) => {
        $text
    };
}

/// For `concat!` in help texts: keeps the text only on Windows.
#[macro_export]
macro_rules! on_windows {
    ($text:literal) => {
        ""
    };
}
