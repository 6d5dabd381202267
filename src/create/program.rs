//! Looks for the command's program in the tree, and checks it for the usual slips, so that they
//! show when the archive is made and not on a user's machine.

use std::io::Read;
use std::path::{Component, Path};

use super::tree::{NodeKind, ROOT, Tree};
use crate::error::{Error, Result, cannot};
use crate::host;

/// As many symlinks as the kernel follows in one path.
const MOST_LINKS: u32 = 40;

/// The bit of a stored mode that lets a file's owner run it.
const OWNER_MAY_RUN: u16 = 0o100;

/// How much of a script is searched for the end of its `#!` line.
const LONGEST_FIRST_LINE: u64 = 512;

/// The start of a `#!` line behind the byte-order marks of UTF-8, UTF-16LE and UTF-16BE.
const MARKED_STARTS: [&[u8]; 3] = [b"\xef\xbb\xbf#!", b"\xff\xfe#", b"\xfe\xff\0#"];

/// What a path within the archive leads to.
enum Found {
    Node(u32),
    Nothing,
    /// Out of the archive, where only the user's machine can tell.
    Outside,
}

/// Whether `program` is one of the archive's files, and not one for the user's machine to have.
pub fn is_in_archive(program: &Path, tree: &Tree) -> Result<bool> {
    let refuse = |why| Error::cannot("run", program, why);
    if program.as_os_str().is_empty() {
        return Err(refuse("the command is empty"));
    }
    let is_bare = !host::name_bytes(program).contains(&b'/');
    match find(tree, ROOT, program, &mut 0) {
        Found::Node(node) if is_file(tree, node) => {
            check_runnable(program, tree, node).map(|()| true)
        }
        Found::Outside if program.starts_with("..") => Err(refuse("it is outside the archive")),
        Found::Outside => Ok(!program.has_root()),
        _ if is_bare => Ok(false),
        Found::Node(_) => Err(refuse("it is a directory")),
        Found::Nothing => Err(refuse("it is not in the archive")
            .hint("give its path from the archive's root, and each argument as a word of its own")),
    }
}

/// The file that `path` leads to from the archive's root, if it leads to one.
pub fn file_at(path: &Path, tree: &Tree) -> Option<u32> {
    match find(tree, ROOT, path, &mut 0) {
        Found::Node(node) if is_file(tree, node) => Some(node),
        _ => None,
    }
}

fn is_file(tree: &Tree, node: u32) -> bool {
    matches!(tree.node(node).kind, NodeKind::File | NodeKind::HardLink(_))
}

fn check_runnable(program: &Path, tree: &Tree, node: u32) -> Result<()> {
    let refuse = |why, hint| Err(Error::cannot("run", program, why).hint(hint));
    if tree.node(node).mode & OWNER_MAY_RUN == 0 {
        return refuse("it is not executable", "chmod +x it, or put its interpreter before it");
    }
    let source = tree.source(node);
    let mut start = Vec::new();
    host::open_without_waiting(&source)
        .and_then(|file| file.take(LONGEST_FIRST_LINE).read_to_end(&mut start))
        .map_err(cannot("read", &source))?;
    let line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if line.starts_with(b"#!") && line.ends_with(b"\r") {
        refuse("its #! line ends in CRLF", "convert it to Unix line ends, as dos2unix does")
    } else if MARKED_STARTS.iter().any(|marked| line.starts_with(marked)) {
        refuse("a byte-order mark stands before its #! line", "save it as UTF-8 without one")
    } else {
        Ok(())
    }
}

/// Follows `path` from the directory `at`. `links` counts the symlinks followed so far.
fn find(tree: &Tree, mut at: u32, path: &Path, links: &mut u32) -> Found {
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
                    Some((_, NodeKind::Symlink(target))) if *links < MOST_LINKS => {
                        *links += 1;
                        match find(tree, at, Path::new(target), links) {
                            Found::Node(node) => node,
                            elsewhere => return elsewhere,
                        }
                    }
                    None | Some((_, NodeKind::Symlink(_))) => return Found::Nothing,
                    Some((number, _)) => number,
                }
            }
            _ => return Found::Outside,
        };
    }
    Found::Node(at)
}
