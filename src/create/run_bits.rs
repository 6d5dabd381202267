//! Decides which files may be run, where an archive for Linux is made on a system without modes.
//!
//! Those are the ELF files, the scripts with a `#!` line, and the programs that the archive starts.

use std::path::Path;

use pack_core::format::makeself::Makeself;
use pack_core::format::section::{Tag, Words};

use super::command::from_the_root;
use super::program::file_at;
use super::recipe::Recipe;
use super::settings::Settings;
use super::tree::{NodeKind, Tree};
use crate::host;
use crate::stubs::Os;

const ALL_RUN: u16 = 0o111;

/// Gives the run bits, and spells the recipe's programs as Linux needs them. Files that have modes of
/// their own keep those.
pub fn prepare(recipe: &mut Recipe, tree: &mut Tree) {
    if host::HAS_MODES || recipe.os != Os::Linux {
        return;
    }
    give_by_content(tree);
    let hooks = [&mut recipe.before, &mut recipe.cleanup].into_iter().flatten();
    for program in hooks.chain(recipe.command.first_mut()) {
        *program = host::with_slashes(&program);
        give_to(from_the_root(program), tree);
    }
    if let Some(sections) = &recipe.own_settings {
        let settings = Settings(sections.clone());
        give_to(Words::new(settings.get(Tag::Command)).next().unwrap_or_default(), tree);
        give_to(Makeself::parse(settings.get(Tag::Makeself)).cleanup, tree);
    }
}

/// A file that cannot be read is reported when it is packed.
pub fn give_by_content(tree: &mut Tree) {
    for number in 0..tree.nodes.len() as u32 {
        let mut start = [0; 4];
        if matches!(tree.node(number).kind, NodeKind::File)
            && let Ok(file) = host::open_without_waiting(&tree.source(number))
            && host::read_at(&file, &mut start, 0).is_ok()
            // `#![` starts many a file of Rust.
            && (start == *b"\x7fELF" || start.starts_with(b"#!") && start[2] != b'[')
        {
            tree.nodes[number as usize].mode |= ALL_RUN;
        }
    }
    share_with_links(tree);
}

/// `program` is a path from the archive's root, or else not one of its files.
pub fn give_to(program: &[u8], tree: &mut Tree) {
    let Some(number) = file_at(Path::new(&host::name_from_bytes(program)), tree) else { return };
    let original = if let NodeKind::HardLink(it) = tree.node(number).kind { it } else { number };
    tree.nodes[original as usize].mode |= ALL_RUN;
    share_with_links(tree);
}

fn share_with_links(tree: &mut Tree) {
    for at in 0..tree.nodes.len() {
        if let NodeKind::HardLink(original) = tree.nodes[at].kind {
            tree.nodes[at].mode = tree.node(original).mode;
        }
    }
}
