//! The library's interface: a thin layer over what the `pack` program itself calls.

mod builder;
mod read;

pub use builder::Builder;
pub use read::{Entry, extract, extract_encrypted, list, list_encrypted};
