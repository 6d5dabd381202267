//! Templates: the stored form of a command's arguments and variables. A template may contain
//! *references* to values that are known only at run time, such as the extraction directory.

use alloc::vec::Vec;

use crate::text::{append, cut, join, until};

/// In a template, this byte starts a reference. One of the letters below follows it.
pub const REFERENCE: u8 = 0;
/// The directory that the archive was extracted to.
pub const REFERS_TO_TREE: u8 = b'D';
/// The variable's previous value and then a colon; nothing if that value was empty.
pub const REFERS_TO_HEAD: u8 = b'H';
/// A colon and then the variable's previous value; nothing if that value was empty. In lower case,
/// `h` and `t` use a semicolon instead of the colon, as Windows does.
pub const REFERS_TO_TAIL: u8 = b'T';

/// Fills in a template's references. `earlier` is the previous value of the variable being set.
#[inline(never)]
pub fn expand(mut template: &[u8], tree: &[u8], earlier: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    loop {
        append(&mut text, cut(&mut template, REFERENCE));
        let Some(&letter) = template.split_off_first() else { return text };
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

/// A template as its author wrote it, with `$NAME` in place of each reference.
#[inline(never)]
pub fn show(template: &[u8], is_variable: bool) -> Vec<u8> {
    expand(template, b"$PACK_DIR", &join(&[b"$", variable_name(template, is_variable)]))
}

/// An upper bound on the memory that [`show`] needs, including the result's slot in a list.
pub fn memory_to_show(template: &[u8], is_variable: bool) -> usize {
    const LIST_SLOT: usize = 32;
    let each_reference = variable_name(template, is_variable).len() + "$PACK_DIR".len();
    let sizes = template.iter().map(|&byte| if byte == REFERENCE { each_reference } else { 1 });
    LIST_SLOT + sizes.sum::<usize>()
}

fn variable_name(template: &[u8], is_variable: bool) -> &[u8] {
    if is_variable { until(template, b'=') } else { b"" }
}
