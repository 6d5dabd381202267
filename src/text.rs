//! Small tools for byte strings. The stub cannot afford `core::fmt` or `str`'s searchers.

use alloc::vec::Vec;

/// Appends to `text`. One copy of this call keeps the growth code out of every caller.
#[inline(never)]
pub fn append(text: &mut Vec<u8>, more: &[u8]) {
    text.extend_from_slice(more);
}

/// As [`append`], for a list of words.
#[cfg(not(feature = "packer"))]
#[inline(never)]
pub fn push_word<'a>(words: &mut Vec<&'a [u8]>, word: &'a [u8]) {
    words.push(word);
}

#[inline(never)]
pub fn join(parts: &[&[u8]]) -> Vec<u8> {
    let mut text = Vec::new();
    for part in parts {
        append(&mut text, part);
    }
    text
}

/// What stands before the first `end`, or all of `text`.
#[inline(never)]
pub fn until(text: &[u8], end: u8) -> &[u8] {
    let length = text.iter().position(|&byte| byte == end).unwrap_or(text.len());
    &text[..length]
}

/// What follows `prefix`, if `text` starts with it.
#[inline(never)]
pub fn without<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    text.strip_prefix(prefix)
}

/// What follows the first `key`.
#[inline(never)]
pub fn after<'a>(mut text: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    loop {
        if let Some(rest) = without(text, key) {
            return Some(rest);
        }
        text = text.split_first()?.1;
    }
}

/// The decimal number at the start of `text`, spaces aside.
#[inline(never)]
pub fn leading_number(text: &[u8]) -> Option<u64> {
    let mut number = None;
    for &byte in text {
        match (byte, number) {
            (b' ', None) => {}
            (b'0'..=b'9', _) => {
                number = Some(
                    number.unwrap_or(0u64).wrapping_mul(10).wrapping_add((byte - b'0').into()),
                );
            }
            _ => break,
        }
    }
    number
}

/// Appends `number` in `base` (up to 16), padded with zeros to `width` digits.
#[inline(never)]
pub fn append_number(text: &mut Vec<u8>, number: u64, base: u8, width: u8) {
    let base_wide = u64::from(base.max(2));
    if number >= base_wide || width > 1 {
        append_number(text, number / base_wide, base, width.saturating_sub(1));
    }
    let digit = (number % base_wide) as u8;
    append(text, &[digit + if digit < 10 { b'0' } else { b'a' - 10 }]);
}

/// Appends `name` so that it cannot steer a terminal: control characters, changes of writing
/// direction and bytes that are not UTF-8 become `\xNN`. Lines and tabs pass if `multiline`.
#[inline(never)]
pub fn append_escaped(text: &mut Vec<u8>, mut name: &[u8], multiline: bool) {
    while let [first, ..] = *name {
        let length = match *name {
            [b'\\', ..] if !multiline => 0,
            [b'\n' | b'\t', ..] if multiline => 1,
            [b' '..=b'~', ..] => 1,
            [0xc2, 0..0xa0, ..] | [0xe2, 0x80, 0xa8..=0xae, ..] | [0xe2, 0x81, 0xa6..=0xa9, ..] => {
                0
            }
            [0xc2..=0xf4, ..] => (!first).leading_zeros() as usize,
            _ => 0,
        };
        let printable = match name.split_at_checked(length) {
            Some(([_, tail @ ..], _)) => tail.iter().all(|byte| byte & 0xc0 == 0x80),
            _ => false,
        };
        if printable {
            append(text, &name[..length]);
            name = &name[length..];
        } else {
            append(text, b"\\x");
            append_number(text, first.into(), 16, 2);
            name = &name[1..];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn escaped(name: &[u8]) -> String {
        let mut text = Vec::new();
        append_escaped(&mut text, name, false);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn escaping_keeps_letters_and_disarms_the_rest() {
        assert_eq!(escaped("naïve 日本 🦀".as_bytes()), "naïve 日本 🦀");
        assert_eq!(escaped(b"a\x1b[2J\n\x7f\\"), r"a\x1b[2J\x0a\x7f\x5c");
        assert_eq!(escaped(b"\xff\xc3"), r"\xff\xc3");
        assert_eq!(escaped("\u{9b}\u{202e}".as_bytes()), r"\xc2\x9b\xe2\x80\xae");
    }
}
