//! Warns of a command that packs well, and is then likely to fail on a user's machine.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::command::from_the_root;
use super::program::file_at;
use super::recipe::Recipe;
use super::tree::Tree;
use crate::bundle::is_foreign;
use crate::encode::Observer;
use crate::error::{escaped, quoted};
use crate::host;
use crate::stubs::{Cpu, Os};

pub fn report(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) {
    let Some(program) = recipe.command.first() else { return };
    let paths = recipe.command.iter().filter_map(|word| builders_path(word, recipe, tree));
    paths
        .chain(unreplaced_variables(recipe, tree))
        .chain(other_processor(program, recipe, tree))
        .for_each(|warning| observer.warn(warning));
}

/// A packed file that is named by its absolute path, as a shell's completion gives it.
fn builders_path(word: &OsStr, recipe: &Recipe, tree: &Tree) -> Option<String> {
    let [input] = &recipe.inputs[..] else { return None };
    let inner = Path::new(word).strip_prefix(std::path::absolute(input).ok()?).ok()?;
    file_at(inner, tree)?;
    let root = if recipe.app { "$PACK_DIR" } else { "." };
    Some(format!(
        "{} is a path on this machine; for the packed file, write '{root}/{}'",
        quoted(word),
        escaped(inner)
    ))
}

/// An installer's arguments stay as they are, unless a shell reads one as code.
fn unreplaced_variables(recipe: &Recipe, tree: &Tree) -> Vec<String> {
    let takes_code = |word: &OsStr| matches!(host::name_bytes(word), [b'-', .., b'c'] | b"/c");
    let check = |[previous, word]: &[OsString; 2]| {
        let path = host::name_from_bytes(from_the_root(word));
        let is_meant_as_a_path = path != *word && file_at(Path::new(&path), tree).is_some();
        (is_meant_as_a_path && !recipe.app && !takes_code(previous)).then(|| {
            format!(
                "only an app has $PACK_DIR replaced in arguments; an installer starts there, so write {}",
                quoted(&path)
            )
        })
    };
    recipe.command.array_windows().filter_map(check).collect()
}

fn other_processor(program: &OsStr, recipe: &Recipe, tree: &Tree) -> Option<String> {
    let path = host::name_from_bytes(from_the_root(program));
    let source = tree.source(file_at(Path::new(&path), tree).filter(|_| recipe.os == Os::Linux)?);
    let cpus = if recipe.cpus.is_empty() { &[Cpu::OWN][..] } else { &recipe.cpus };
    let cpu = cpus.iter().find(|&&cpu| is_foreign(&source, cpu))?;
    Some(format!("the archive is for {}, and its program {} is not", cpu.name(), quoted(program)))
}
