//! The library's interface: a thin layer over what the `pack` program itself calls.

mod builder;
mod info;
mod listener;
mod reader;
mod signing;
mod wording;

pub use builder::Builder;
pub use info::{Entry, Info, Mode};
pub use listener::Progress;
pub use reader::{Reader, extract, list};
pub use signing::{sign, sign_detached};
