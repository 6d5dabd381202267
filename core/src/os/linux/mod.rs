//! Linux, on x86-64 and ARM64.
//!
//! It calls the kernel directly, because the stub has no libc and `pack` runs the same code.

mod command;
mod command_line;
mod directory;
mod error;
mod file;
#[cfg(not(feature = "std"))]
pub mod freestanding;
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

pub use command::Command;
pub use directory::{Access, CURRENT_DIRECTORY, Directory, open_own_file};
pub use error::{Error, Result};
pub use file::{File, STDERR, STDIN, STDOUT};
pub use handle::Handle;
pub use path::{absolute, split_path};
pub use piped::Piped;
pub use places::{CACHES, Distrust, Place, TEMPORARY, open_private};
pub use process::{exit, file_clock, group_id, random, set_umask, umask, user_id};
pub use resources::affordable_threads;
pub use secret::ask_secret;
pub use signals::Interruptions;
pub use supervise::Exit;
pub use terminal::take_input_from_terminal;
pub use usage::is_in_use;
