//! Handles `$ORIGIN` in a library search path. It stands for the directory of the ELF file that has
//! the search path.

use std::path::{Component, Path, PathBuf};

use crate::host;

/// The rest of `entry` as a relative path, if `entry` starts with `$ORIGIN`.
pub fn from_origin(entry: &[u8]) -> Option<PathBuf> {
    match entry.strip_prefix(b"$ORIGIN").or_else(|| entry.strip_prefix(b"${ORIGIN}"))? {
        rest @ ([] | [b'/', ..]) => Some(host::name_from_bytes(&[b".", rest].concat()).into()),
        _ => None,
    }
}

/// The directory in the tree that `entry` means for `file`, or `None` if it is outside the tree.
pub fn within_tree(entry: &[u8], file: &Path) -> Option<PathBuf> {
    let mut directory = file.parent()?.to_owned();
    for component in from_origin(entry)?.components() {
        match component {
            Component::Normal(name) => directory.push(name),
            Component::ParentDir if !directory.pop() => return None,
            _ => {}
        }
    }
    Some(directory)
}

/// The relative path from the directory of `file` to `target`. Both are paths in the tree.
pub fn relative_path(file: &Path, target: &Path) -> PathBuf {
    file.iter().skip(1).map(|_| "..".as_ref()).chain(target).collect()
}
