//! Entries of a search path that start at `$ORIGIN`, the directory of the file that has them.

use std::path::{Component, Path, PathBuf};

use crate::host;

/// The path from `$ORIGIN`, if that is where `entry` starts.
pub fn from_origin(entry: &[u8]) -> Option<PathBuf> {
    match entry.strip_prefix(b"$ORIGIN").or_else(|| entry.strip_prefix(b"${ORIGIN}"))? {
        rest @ ([] | [b'/', ..]) => Some(host::name_from_bytes(&[b".", rest].concat()).into()),
        _ => None,
    }
}

/// Where in the tree `entry` leads for the tree's `file`, if it stays within it.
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
pub fn way_from(file: &Path, target: &Path) -> PathBuf {
    file.iter().skip(1).map(|_| "..".as_ref()).chain(target).collect()
}
