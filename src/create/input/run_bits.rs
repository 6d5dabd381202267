//! Decides which files are executable, when an archive for Linux is made on a system without file modes.
//!
//! Those are the ELF files, the scripts with a `#!` line, and the programs that the archive starts.

use std::path::Path;

use super::lookup::file_at;
use super::tree::{NodeKind, Tree};
use crate::host;

const EXECUTABLE: u16 = 0o111;

/// A file that cannot be read is reported when it is packed.
pub fn give_by_content(tree: &mut Tree) {
    for number in 0..tree.nodes.len() as u32 {
        let mut start = [0; 4];
        if matches!(tree.node(number).kind, NodeKind::File)
            && let Ok(file) = host::open_without_waiting(&tree.source(number))
            && host::read_at(&file, &mut start, 0).is_ok()
            // Many Rust source files start with `#![`.
            && (start == *b"\x7fELF" || start.starts_with(b"#!") && start[2] != b'[')
        {
            tree.nodes[number as usize].mode |= EXECUTABLE;
        }
    }
    copy_modes_to_links(tree);
}

/// Makes `program` executable, if it is a file's path from the archive's root.
pub fn give_to(program: &Path, tree: &mut Tree) {
    let Some(number) = file_at(program, tree) else { return };
    let original = tree.original(number);
    tree.nodes[original as usize].mode |= EXECUTABLE;
    copy_modes_to_links(tree);
}

fn copy_modes_to_links(tree: &mut Tree) {
    for at in 0..tree.nodes.len() {
        if let NodeKind::HardLink(original) = tree.nodes[at].kind {
            tree.nodes[at].mode = tree.node(original).mode;
        }
    }
}
