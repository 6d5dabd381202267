//! The runtime of a program without a C library: an entry point, threads, and the `mem*` functions
//! that compilers call. The dialogs are here too.

mod progress;
mod questions;
mod screen;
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
    pub use super::screen::use_dialogs;
}
