//! The packer's host interface on Linux.

pub mod access;
pub mod input;
pub mod metadata;
pub mod names;
pub mod output;
pub mod process;
pub mod shell;

mod replaced;
mod xattrs;
