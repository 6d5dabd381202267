//! The runtime of a program without libc: an entry point, a loader, threads, and the `mem*`
//! functions that compilers call.

mod detection;
mod loader;
mod start;
mod threads;

pub use detection::prepare_cpu_detection;
pub use loader::load_deferred_parts;
pub use threads::run_on;
