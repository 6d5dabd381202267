//! Converts between file names and the bytes that an archive stores. On Linux they are the same.

use std::ffi::{OsStr, OsString};
pub use std::fs::canonicalize;
use std::os::unix::ffi::OsStrExt;

/// The bytes that stand for a name, a path or an argument.
pub fn name_bytes(name: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    name.as_ref().as_bytes()
}

/// The reverse of [`name_bytes`].
pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).to_owned()
}

/// The path with `/` as its separator, as an archive stores it.
pub fn with_slashes(path: impl AsRef<OsStr>) -> OsString {
    path.as_ref().to_owned()
}
