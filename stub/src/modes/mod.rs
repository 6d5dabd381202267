//! What an archive does when it is run. Each archive has exactly one mode:
//!
//! - [`plain`] extracts the files.
//! - [`installer`] extracts them, runs a command, and removes them.
//! - [`app`] runs a program from a cache, which [`cold_start`] fills.
//! - [`update`] changes an older release into a newer one.
//! - `crate::makeself` behaves like an archive made by makeself.

pub mod app;
pub mod cold_start;
pub mod installer;
pub mod plain;
pub mod update;
