//! The library's interface: a thin layer over what the `pack` program itself calls.

mod builder;
mod read;
mod signing;
mod warnings;

pub use builder::Builder;
pub use read::{Entry, extract, list};
pub use signing::{extract_verified, sign, sign_detached, verify};
