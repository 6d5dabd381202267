//! The subcommands that write an archive.

pub mod add;
mod compression;
pub mod create;
pub mod makeself;
mod summary;
