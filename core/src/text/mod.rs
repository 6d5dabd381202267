//! Helpers for byte strings. Names, arguments and messages are all byte strings in this crate.
//!
//! The search functions of `str`, and `core::fmt`, would add several kilobytes to every archive.

mod bytes;
mod escape;
mod number;

pub use bytes::{
    after, append, contains, cut, fields, is_one_of, join, push_slice, until, without,
};
pub use escape::{append_escaped, append_escaped_lines, unescaped};
pub use number::{append_decimal, append_digits, leading_number, write_digits};
