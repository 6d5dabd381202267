//! The words of a stored command and its variables, with references to what is known only when it
//! starts.

use alloc::vec::Vec;

use crate::text::{append, cut, join, until};

/// In a stored word, stands before one of the letters below.
pub const REFERENCE: u8 = 0;
/// The directory that the archive was extracted to.
pub const REFERS_TO_TREE: u8 = b'D';
/// The value that the variable being set had before, then a colon; nothing if it was empty.
pub const REFERS_TO_HEAD: u8 = b'H';
/// A colon, then that value; nothing if it was empty. As small letters, these two have the
/// semicolon that Windows has between paths.
pub const REFERS_TO_TAIL: u8 = b'T';

/// A stored word with its references filled in. `earlier` is the value that its variable had.
#[inline(never)]
pub fn expand(mut word: &[u8], tree: &[u8], earlier: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    loop {
        append(&mut text, cut(&mut word, REFERENCE));
        let Some(&letter) = word.split_off_first() else { return text };
        let separator = if letter.is_ascii_lowercase() { b";" } else { b":" };
        let (first, second): (&[u8], &[u8]) = match letter.to_ascii_uppercase() {
            REFERS_TO_TREE => (tree, b""),
            // A stray colon would put the current directory on a search path.
            _ if earlier.is_empty() => (b"", b""),
            REFERS_TO_HEAD => (earlier, separator),
            _ => (separator, earlier),
        };
        append(&mut text, first);
        append(&mut text, second);
    }
}

/// A stored word as its author wrote it, with variables for its references.
#[inline(never)]
pub fn show(word: &[u8], is_variable: bool) -> Vec<u8> {
    expand(word, b"$PACK_DIR", &join(&[b"$", own_name(word, is_variable)]))
}

/// At least what [`show`] takes, with the word's place in a list.
pub fn memory_to_show(word: &[u8], is_variable: bool) -> usize {
    const PLACE_IN_A_LIST: usize = 32;
    let each_reference = own_name(word, is_variable).len() + "$PACK_DIR".len();
    let sizes = word.iter().map(|&byte| if byte == REFERENCE { each_reference } else { 1 });
    PLACE_IN_A_LIST + sizes.sum::<usize>()
}

fn own_name(word: &[u8], is_variable: bool) -> &[u8] {
    if is_variable { until(word, b'=') } else { b"" }
}
