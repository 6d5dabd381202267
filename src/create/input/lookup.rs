//! Finds a file in the tree by a path from the command, following symlinks as Linux would.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use super::tree::{NodeKind, ROOT, Tree};
use crate::host;

/// As many symlinks as the kernel follows in one path.
const MAX_LINKS: u32 = 40;

/// What a path within the archive leads to.
pub enum Found {
    File(u32),
    Directory,
    Nothing,
    /// A place outside the archive, so the result depends on the user's machine.
    Outside,
}

/// What `path` leads to from the archive's root.
pub fn look_up(path: &Path, tree: &Tree) -> Found {
    match follow(tree, ROOT, path, &mut 0) {
        Ok(node) if matches!(tree.node(node).kind, NodeKind::Directory) => Found::Directory,
        Ok(node) => Found::File(node),
        Err(elsewhere) => elsewhere,
    }
}

/// The file that `path` leads to from the archive's root, if it leads to one.
pub fn file_at(path: &Path, tree: &Tree) -> Option<u32> {
    if let Found::File(node) = look_up(path, tree) { Some(node) } else { None }
}

/// The node that holds the bytes of a command's `program`, if the program is in the archive.
pub fn program_file(program: &OsStr, tree: &Tree) -> Option<u32> {
    file_at(&path_from_root(program), tree).map(|node| tree.original(node))
}

/// A command's argument, without the `$PACK_DIR/` that it may start with.
pub fn path_from_root(argument: &OsStr) -> PathBuf {
    let given = host::name_bytes(argument);
    let rest = after_variable(given, b"PACK_DIR").and_then(|rest| rest.strip_prefix(b"/"));
    host::name_from_bytes(rest.unwrap_or(given)).into()
}

/// What follows `$name` or `${name}` at the start of `text`.
pub fn after_variable<'a>(text: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    match text.strip_prefix(b"$")? {
        [b'{', braced @ ..] => braced.strip_prefix(name)?.strip_prefix(b"}"),
        bare => bare.strip_prefix(name).filter(|rest| {
            !rest.first().is_some_and(|&next| next.is_ascii_alphanumeric() || next == b'_')
        }),
    }
}

/// Follows `path` from the directory `at`. `links` counts the symlinks followed so far.
fn follow(tree: &Tree, mut at: u32, path: &Path, links: &mut u32) -> Result<u32, Found> {
    for component in path.components() {
        at = match component {
            Component::CurDir => at,
            Component::ParentDir if at != ROOT => tree.node(at).parent,
            Component::Normal(name) => {
                let child = tree
                    .numbered()
                    .skip(at as usize + 1)
                    .find(|(_, node)| node.parent == at && *node.name == *name);
                match child.map(|(number, node)| (number, &node.kind)) {
                    Some((_, NodeKind::Symlink(target))) if *links < MAX_LINKS => {
                        *links += 1;
                        follow(tree, at, Path::new(target), links)?
                    }
                    None | Some((_, NodeKind::Symlink(_))) => return Err(Found::Nothing),
                    Some((number, _)) => number,
                }
            }
            _ => return Err(Found::Outside),
        };
    }
    Ok(at)
}
