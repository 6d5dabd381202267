//! Linux, on x86-64 and ARM64.
//!
//! It calls the kernel directly, because the stub has no libc and `pack` runs the same code.

mod command;
mod command_line;
mod directory;
mod error;
mod file;
mod handle;
pub mod memory;
mod path;
mod piped;
mod places;
mod process;
mod relay;
mod resources;
mod secret;
mod signals;
mod supervise;
mod syscall;
mod terminal;
mod usage;

cfg_select! {
    feature = "std" => {
        mod hosted;
    }
    _ => {
        pub mod freestanding;
    }
}

pub use command::Command;
pub use directory::{Access, CURRENT_DIRECTORY, Directory, open_own_file};
pub use error::{Error, Result};
pub use file::{File, STDERR, STDIN, STDOUT};
pub use handle::Handle;
pub use path::{absolute, is_separator, split_path};
pub use places::{CACHES, Distrust, Place, TEMPORARY, TEMPORARY_VARIABLE, open_private};
pub use process::{exit, file_clock, group_id, random, umask, user_id};
pub use resources::affordable_threads;
pub use secret::ask_secret;
pub use signals::Interruptions;
pub use supervise::Exit;
pub use usage::is_in_use;

/// Any name that the format allows is a name here, and the same only as itself.
pub const NAME_RULES: Option<super::name_rules::NameRules> = None;
pub const HOW_TO_BE_ROOT: &str = "must be run as root\nhint: run it with sudo";

/// Messages go to the terminal.
pub const fn dialogs() -> Option<&'static super::Dialogs> {
    None
}

pub mod own {
    pub use super::piped::Piped;
    pub use super::process::set_umask;
    pub use super::terminal::take_input_from_terminal;
}

/// For `concat!`: how a user would start an archive with this name.
#[macro_export]
macro_rules! example_call {
    ($name:literal) => {
        concat!("./", $name, ".run")
    };
}

/// For `concat!`: a text that holds only where files have modes.
#[macro_export]
macro_rules! with_modes {
    ($text:literal) => {
        $text
    };
}
