//! Turns makeself's command line into a recipe.
//!
//! [`options`] reads the line, and [`tar_options`] what it passes to `tar`. Nothing that would change
//! an archive's content or protection is dropped: it is honoured, or refused by name.

mod options;
mod request;
mod tar_options;

pub use options::{Line, USAGE, parse};
