//! Windows 10 and later, on x86-64.
//!
//! Names and text are UTF-8 outside this folder. Files are opened through `ntdll`, which alone can
//! look a name up in an open directory, and which has no limit of 260 characters. Modes, owners and
//! symlinks have no counterpart here.

mod api;
mod command;
mod command_line;
mod directory;
mod error;
mod file;
mod handle;
mod interruptions;
mod lookup;
pub mod memory;
mod path;
mod places;
mod process;
mod rename;
mod secret;
mod supervise;
mod usage;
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

pub use command::Command;
pub use directory::{Access, CURRENT_DIRECTORY, Directory, open_own_file};
pub use error::{Error, Result};
pub use file::{File, STDERR, STDIN, STDOUT};
pub use handle::Handle;
pub use interruptions::Interruptions;
pub use path::{NAME_RULES, absolute, is_separator, split_path};
pub use places::{CACHES, Distrust, Place, TEMPORARY, TEMPORARY_VARIABLE, open_private};
pub use process::{
    HOW_TO_BE_ROOT, affordable_threads, exit, file_clock, group_id, random, umask, user_id,
};
pub use runtime::{dialogs, own};
pub use secret::ask_secret;
pub use supervise::Exit;
pub use usage::is_in_use;

/// For `concat!`: how a user would start an archive with this name.
#[macro_export]
macro_rules! example_call {
    ($name:literal) => {
        concat!($name, ".exe")
    };
}

/// For `concat!`: a text that holds only where files have modes.
#[macro_export]
macro_rules! with_modes {
    ($text:literal) => {
        ""
    };
}
