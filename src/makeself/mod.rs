//! Turns makeself's command line into a recipe.
//!
//! [`options`] reads the line, and [`tar_options`] what it passes to `tar`. An option that would change
//! an archive's content or protection is never ignored: it either works, or is refused by name.

mod options;
mod request;
mod tar_options;

pub use options::{Parsed, USAGE, parse};
