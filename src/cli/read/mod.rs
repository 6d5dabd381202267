//! The subcommands that read an archive. None of them runs the archive's code.

pub mod check;
pub mod extract;
pub mod inspect;
mod json;
