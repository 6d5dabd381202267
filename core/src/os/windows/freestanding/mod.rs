//! What a program without a C runtime must bring itself: an entry point, threads, and the `mem*`
//! functions that compilers call.

mod start;
mod threads;

pub use threads::run_on;

/// Windows maps the whole stub, so nothing is ever deferred.
pub fn load_deferred_parts() {}
