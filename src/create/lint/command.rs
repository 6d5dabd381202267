//! Warns of a command or a hook that is likely to fail on a user's machine.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::script;
use crate::bundle::is_foreign;
use crate::create::input::Tree;
use crate::create::input::lookup::{file_at, path_from_root};
use crate::create::options::{Recipe, System};
use crate::create::settings::{Programs, is_in_archive};
use crate::encode::Observer;
use crate::error::{escaped, quoted};
use crate::host;
use crate::stubs::Cpu;

pub fn report(recipe: &Recipe, programs: &Programs, tree: &Tree, observer: &dyn Observer) {
    let Programs { command, before, cleanup, .. } = programs;
    let mut warnings: Vec<_> =
        command.iter().filter_map(|argument| absolute_path(argument, recipe, tree)).collect();
    if recipe.mode.is_app() {
        warnings.extend(command.iter().skip(1).filter_map(|it| relative_path_in_app(it, tree)));
    } else {
        warnings.extend(command.array_windows().filter_map(|it| pack_dir_in_installer(it, tree)));
    }
    warnings.into_iter().for_each(|warning| observer.warn(warning));

    let System::Linux(linux) = &recipe.system else { return };
    if let Some(warning) = command.first().and_then(|it| other_processor(it, &linux.cpus, tree)) {
        observer.warn(warning);
    }
    for arguments in [command, before.as_slice(), cleanup.as_slice()] {
        let paths: Vec<PathBuf> = arguments.iter().map(|it| path_from_root(it)).collect();
        if let Some(warning) = paths.first().and_then(|program| missing_program(program, tree)) {
            observer.warn(warning);
        }
        script::check(&paths.iter().map(Path::new).collect::<Vec<_>>(), tree, observer);
    }
}

/// A packed file that is named by its absolute path, as a shell's completion writes it.
fn absolute_path(argument: &OsStr, recipe: &Recipe, tree: &Tree) -> Option<String> {
    let [input] = &recipe.input.paths[..] else { return None };
    let inner = Path::new(argument).strip_prefix(std::path::absolute(input).ok()?).ok()?;
    file_at(inner, tree)?;
    let root = if recipe.mode.is_app() { "$PACK_DIR" } else { "." };
    Some(format!(
        "{} is a path on this machine; for the packed file, write '{root}/{}'",
        quoted(argument),
        escaped(inner)
    ))
}

fn relative_path_in_app(argument: &OsStr, tree: &Tree) -> Option<String> {
    file_at(Path::new(argument), tree)?;
    Some(format!(
        "an app runs in its caller's directory; for the packed {}, write '$PACK_DIR/{}'",
        quoted(argument),
        escaped(argument)
    ))
}

/// An installer passes its arguments unchanged. `$PACK_DIR` works only in code for a shell.
fn pack_dir_in_installer([previous, argument]: &[OsString; 2], tree: &Tree) -> Option<String> {
    let is_shell_code = matches!(host::name_bytes(previous), [b'-', .., b'c'] | b"/c");
    let path = path_from_root(argument);
    let is_meant_as_a_path = path.as_os_str() != argument && file_at(&path, tree).is_some();
    (is_meant_as_a_path && !is_shell_code).then(|| {
        format!(
            "only an app has $PACK_DIR replaced in arguments; an installer starts there, so write {}",
            quoted(&path)
        )
    })
}

fn other_processor(program: &OsStr, cpus: &[Cpu], tree: &Tree) -> Option<String> {
    let source = tree.source(file_at(&path_from_root(program), tree)?);
    let cpu = cpus.iter().find(|&&cpu| is_foreign(&source, cpu))?;
    Some(format!("the archive is for {}, and its program {} is not", cpu.name(), quoted(program)))
}

fn missing_program(program: &Path, tree: &Tree) -> Option<String> {
    let search = std::env::var_os("PATH").unwrap_or_default();
    let is_found = is_in_archive(program, tree).ok()?
        || matches!(host::name_bytes(program), b"sh" | b"/bin/sh" | b"/usr/bin/env")
        || std::env::split_paths(&search).any(|directory| directory.join(program).exists());
    (!is_found).then(|| {
        let name = quoted(program);
        format!("{name} is neither in the archive nor on this machine, so users must have it")
    })
}
