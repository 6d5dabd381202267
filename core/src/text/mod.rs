//! Small tools for byte strings, which is what names, arguments and messages are here.
//!
//! `str`'s searchers and `core::fmt` would add several kilobytes to every archive.

mod bytes;
mod escape;
mod number;

pub use bytes::{after, append, contains, cut, fields, join, push_word, until, without};
pub use escape::{append_escaped, append_escaped_lines, unescaped};
pub use number::{append_decimal, append_digits, leading_number, write_digits};
