//! Makes untrusted text safe to print.
//!
//! Control characters, changes of writing direction and bytes that are not UTF-8 become `\xNN`, so
//! that a file name cannot send commands to a terminal.

use alloc::vec::Vec;

use super::bytes::append;
use super::number::append_digits;
use crate::platform::SEPARATOR;

/// Escapes a name. Backslashes are escaped too, so that [`unescaped`] can restore the name, except
/// on Windows, where they separate the components of a path.
pub fn append_escaped(text: &mut Vec<u8>, name: &[u8]) {
    escape(text, name, false);
}

/// Escapes a text of several lines. Line ends, tabs and backslashes are kept.
pub fn append_escaped_lines(text: &mut Vec<u8>, lines: &[u8]) {
    escape(text, lines, true);
}

#[inline(never)]
fn escape(text: &mut Vec<u8>, mut rest: &[u8], is_prose: bool) {
    while let [first, others @ ..] = rest {
        if let Some((character, after)) = split_printable(rest, is_prose) {
            append(text, character);
            rest = after;
        } else {
            append(text, b"\\x");
            append_digits(text, (*first).into(), 16, 2);
            rest = others;
        }
    }
}

/// The first character of `text` and the rest, if that character may be shown.
fn split_printable(text: &[u8], is_prose: bool) -> Option<(&[u8], &[u8])> {
    let length = match *text {
        [first, ..] if first == SEPARATOR => 1,
        [b'\n' | b'\t' | b'\\', ..] => is_prose.then_some(1)?,
        [b' '..=b'~', ..] => 1,
        // The C1 control characters.
        [0xc2, ..0xa0, ..] => return None,
        // Line separators, and changes of direction.
        [0xe2, 0x80, 0xa8..=0xae, ..] | [0xe2, 0x81, 0xa6..=0xa9, ..] => return None,
        [first @ 0xc2..=0xf4, ..] => first.leading_ones() as usize,
        _ => return None,
    };
    let (character, rest) = text.split_at_checked(length)?;
    let is_continuation = |byte: &u8| byte & 0xc0 == 0x80;
    character.iter().skip(1).all(is_continuation).then_some((character, rest))
}

/// The name that [`append_escaped`] shows as `shown`.
pub fn unescaped(mut shown: &[u8]) -> Vec<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let mut name = Vec::new();
    while let [first, rest @ ..] = shown {
        if let [b'\\', b'x', high, low, rest @ ..] = shown
            && let (Some(high), Some(low)) = (digit(*high), digit(*low))
        {
            name.push((16 * high + low) as u8);
            shown = rest;
        } else {
            name.push(*first);
            shown = rest;
        }
    }
    name
}

#[cfg(test)]
mod tests {
    use std::string::String;

    use super::*;

    fn escaped(name: &[u8]) -> String {
        let mut text = Vec::new();
        append_escaped(&mut text, name);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn escaping_keeps_letters_and_disarms_the_rest() {
        assert_eq!(escaped("naïve 日本 🦀".as_bytes()), "naïve 日本 🦀");
        assert_eq!(escaped(b"a\x1b[2J\n\x7f\\"), r"a\x1b[2J\x0a\x7f\x5c");
        assert_eq!(escaped(b"\xff\xc3"), r"\xff\xc3");
        assert_eq!(escaped("\u{9b}\u{202e}".as_bytes()), r"\xc2\x9b\xe2\x80\xae");
    }

    #[test]
    fn escaping_can_be_undone() {
        let name = b"new\nline \\x41 \xff caf\xc3\xa9";
        assert_eq!(unescaped(escaped(name).as_bytes()), name);
    }
}
