//! The file system: open files and directories, paths, and the default places to extract to.

pub mod directory;
pub mod file;
pub mod handle;
pub mod lookup;
mod metadata;
pub mod path;
pub mod places;
mod rename;
mod retry;
