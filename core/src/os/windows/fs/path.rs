//! Paths: making them absolute, splitting them and converting them for ntdll. Also the rules for
//! names.

use alloc::vec::Vec;

use crate::format::checksum::checksum;
use crate::format::windows_names;
use crate::os::name_rules::NameRules;
use crate::os::windows::api::{GetFullPathNameW, RtlUpcaseUnicodeChar};
use crate::os::windows::wide::{each_unit, path_from, wide};
use crate::text::{join, without};

pub const NAME_RULES: NameRules =
    NameRules { always_ignores_case: true, refusal: windows_names::refusal, fingerprint };

fn fingerprint(name: &[u8]) -> u64 {
    let mut hash = 0;
    each_unit(name, &mut |unit| hash = checksum(&RtlUpcaseUnicodeChar(unit).to_le_bytes(), hash));
    hash
}

pub fn is_separator(byte: u8) -> bool {
    byte == b'/' || byte == b'\\'
}

/// Makes `path` absolute, with its drive. An empty path gives the current directory. The result is
/// never freed.
#[inline(never)]
pub fn absolute(path: &[u8]) -> &'static [u8] {
    let path = wide(if path.is_empty() { b"." } else { path });
    // SAFETY: the path is terminated, and the function writes at most as many units as it is told.
    path_from(&|out, capacity| unsafe { GetFullPathNameW(path.as_ptr(), capacity, out, 0) }).leak()
}

/// Splits an absolute path into its parent directory and its last component.
#[inline(never)]
pub fn split_path(path: &[u8]) -> (&[u8], &[u8]) {
    let slash = path.iter().rposition(|&byte| is_separator(byte)).unwrap_or(0);
    // A drive's root keeps its backslash.
    let end = if path[..slash].ends_with(b":") { slash + 1 } else { slash };
    (&path[..end], path.get(slash + 1..).unwrap_or_default())
}

/// A user's path in the form that ntdll takes.
pub fn to_nt_path(path: &[u8]) -> Vec<u8> {
    match absolute(path) {
        [b'\\', b'\\', b'?' | b'.', b'\\', rest @ ..] => join(&[br"\??\", rest]),
        [b'\\', b'\\', share @ ..] => join(&[br"\??\UNC\", share]),
        on_a_drive => join(&[br"\??\", on_a_drive]),
    }
}

/// Converts a result of `GetFinalPathNameByHandleW` to the form that users write.
pub fn without_verbatim_prefix(path: &[u8]) -> Vec<u8> {
    match without(path, br"\\?\UNC\") {
        Some(share) => join(&[br"\\", share]),
        None => join(&[without(path, br"\\?\").unwrap_or(path)]),
    }
}
