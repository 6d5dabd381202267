//! The packer's host interface on Windows 10 and later.

pub mod access;
pub mod input;
pub mod metadata;
pub mod names;
pub mod output;
pub mod process;
pub mod shell;

mod calls;
