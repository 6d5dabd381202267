//! The programs of `--before` and `--cleanup`, checked and stored as a command is.

use std::ffi::OsStr;
use std::path::Path;

use pack_core::format::index::write::put_word;

use super::command::{from_the_root, stored_program};
use super::program::file_at;
use super::recipe::Recipe;
use super::script;
use super::tree::{NodeKind, Tree};
use crate::encode::Observer;
use crate::error::{Error, Result};
use crate::host;
use crate::stubs::Os;

/// The file that holds the bytes of the `--before` program, if that is in the archive.
pub fn before_file(recipe: &Recipe, tree: &Tree) -> Option<u32> {
    let path = host::name_from_bytes(from_the_root(recipe.before.as_ref()?));
    let node = file_at(Path::new(&path), tree)?;
    Some(if let NodeKind::HardLink(original) = tree.node(node).kind { original } else { node })
}

/// That file is extracted alone, so it goes by its own path and not by a link's.
pub fn stored_before(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) -> Result<Vec<u8>> {
    let Some(program) = &recipe.before else { return Ok(Vec::new()) };
    let word = checked(program, recipe.os, tree, observer)?;
    match before_file(recipe, tree) {
        Some(node) => {
            let path = tree.path(node);
            let names: Vec<_> = Path::new(".").iter().chain(&path).map(host::name_bytes).collect();
            Ok(one_word(&names.join(&b'/')))
        }
        None if recipe.os == Os::Linux && word.contains(&b'/') && !word.starts_with(b"/") => {
            Err(Error::cannot("run", Path::new(program), "it leads out of the archive")
                .hint("give --before a file in the archive, or the program's own path"))
        }
        None => Ok(one_word(&word)),
    }
}

pub fn stored_cleanup(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) -> Result<Vec<u8>> {
    let Some(program) = &recipe.cleanup else { return Ok(Vec::new()) };
    Ok(one_word(&checked(program, recipe.os, tree, observer)?))
}

/// The word that starts `program` from the root of the tree.
fn checked(program: &OsStr, os: Os, tree: &Tree, observer: &dyn Observer) -> Result<Vec<u8>> {
    let word = stored_program(program, false, os, tree, observer)?;
    if os == Os::Linux {
        script::check(&[Path::new(&host::name_from_bytes(from_the_root(program)))], tree, observer);
    }
    Ok(word)
}

fn one_word(word: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    put_word(&mut stored, word);
    stored
}
