//! Paths as text, and the rules for names.

use alloc::vec::Vec;

use super::api::{GetFullPathNameW, RtlUpcaseUnicodeChar};
use super::wide::{each_unit, path_from, wide};
use crate::format::checksum::checksum;
use crate::format::windows_names;
use crate::os::name_rules::NameRules;
use crate::text::{join, without};

pub const NAME_RULES: Option<NameRules> =
    Some(NameRules { refusal: windows_names::refusal, fingerprint });

fn fingerprint(name: &[u8]) -> u64 {
    let mut hash = 0;
    each_unit(name, &mut |unit| hash = checksum(&RtlUpcaseUnicodeChar(unit).to_le_bytes(), hash));
    hash
}

pub fn is_separator(byte: u8) -> bool {
    byte == b'/' || byte == b'\\'
}

/// `path` with its drive, going by the current directory. An empty one gives that directory. The
/// result is never freed.
#[inline(never)]
pub fn absolute(path: &[u8]) -> &'static [u8] {
    let path = wide(if path.is_empty() { b"." } else { path });
    // SAFETY: the path is terminated, and the function writes within the room that it is given.
    path_from(&|out, room| unsafe { GetFullPathNameW(path.as_ptr(), room, out, 0) }).leak()
}

/// The directory and the last name of an absolute path.
#[inline(never)]
pub fn split_path(path: &[u8]) -> (&[u8], &[u8]) {
    let slash = path.iter().rposition(|&byte| is_separator(byte)).unwrap_or(0);
    // A drive's root keeps its backslash.
    let end = if path[..slash].ends_with(b":") { slash + 1 } else { slash };
    (&path[..end], path.get(slash + 1..).unwrap_or_default())
}

/// A user's path in the form that ntdll takes.
pub fn native(path: &[u8]) -> Vec<u8> {
    match absolute(path) {
        [b'\\', b'\\', b'?' | b'.', b'\\', rest @ ..] => join(&[br"\??\", rest]),
        [b'\\', b'\\', share @ ..] => join(&[br"\??\UNC\", share]),
        on_a_drive => join(&[br"\??\", on_a_drive]),
    }
}

/// The reverse, for what `GetFinalPathNameByHandleW` gives.
pub fn usual(path: &[u8]) -> Vec<u8> {
    match without(path, br"\\?\UNC\") {
        Some(share) => join(&[br"\\", share]),
        None => join(&[without(path, br"\\?\").unwrap_or(path)]),
    }
}
