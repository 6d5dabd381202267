//! The runtime of a program without a C library: an entry point, threads, and the `mem*` functions
//! that compilers call. The dialogs are here too, and all else that only an archive needs.

mod folder_picker;
mod program_files;
mod progress;
mod questions;
mod screen;
mod second_stage;
mod session_end;
mod start;
mod threads;
mod window;

pub use screen::dialogs;
pub use threads::run_on;

/// Windows maps the whole stub, so nothing is ever deferred.
///
/// # Safety
/// Always safe here. It is `unsafe` to match the function for Linux.
pub unsafe fn load_deferred_parts() {}

/// Windows loads the initial values of variables, so there is nothing to prepare.
///
/// # Safety
/// Always safe here. It is `unsafe` to match the function for Linux.
pub unsafe fn prepare_cpu_detection() {}

pub mod own {
    pub use super::program_files::cache_for_administrators;
    pub use super::screen::use_dialogs;
    pub use super::second_stage::wait_for_second_stage;
    pub use super::session_end::watch_for_logoff;
    pub use crate::os::windows::attendance::set_unattended;
    pub use crate::os::windows::log::start_log;
    pub use crate::os::windows::process::streams::hide_consoles;
}
