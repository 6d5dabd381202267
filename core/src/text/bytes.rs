//! Joining and splitting. Nothing is inlined, so that the stub holds each loop once.

use alloc::vec::Vec;

#[inline(never)]
pub fn append(text: &mut Vec<u8>, more: &[u8]) {
    text.extend_from_slice(more);
}

/// `Vec::push` for a list of byte strings, such as arguments.
#[inline(never)]
pub fn push_slice<'a>(list: &mut Vec<&'a [u8]>, slice: &'a [u8]) {
    list.push(slice);
}

#[inline(never)]
pub fn join(parts: &[&[u8]]) -> Vec<u8> {
    let mut text = Vec::new();
    for part in parts {
        append(&mut text, part);
    }
    text
}

/// The bytes before the first `end`, or all of `text` if it has no `end`.
#[inline(never)]
pub fn until(text: &[u8], end: u8) -> &[u8] {
    let length = text.iter().position(|&byte| byte == end).unwrap_or(text.len());
    &text[..length]
}

pub fn contains(text: &[u8], byte: u8) -> bool {
    until(text, byte).len() < text.len()
}

/// Returns the bytes before the first `separator`, and moves `text` past that separator.
#[inline(never)]
pub fn cut<'a>(text: &mut &'a [u8], separator: u8) -> &'a [u8] {
    let field = until(text, separator);
    *text = text.get(field.len() + 1..).unwrap_or_default();
    field
}

/// The parts of `text` between separators. A final separator does not start an empty part.
pub fn fields(mut text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    core::iter::from_fn(move || (!text.is_empty()).then(|| cut(&mut text, separator)))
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

/// Whether `word` is in `list`, ignoring the case of ASCII letters.
#[inline(never)]
pub fn is_one_of(word: &[u8], list: &[&[u8]]) -> bool {
    list.iter().any(|listed| listed.eq_ignore_ascii_case(word))
}
