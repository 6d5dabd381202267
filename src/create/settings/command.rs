//! Turns the command, its variables and the hooks into the templates that the index stores.
//!
//! A template can hold references, which the stub fills in at run time. `$PACK_DIR` refers to the
//! extracted tree. A variable can refer to its own earlier value, as in `PATH=$PACK_DIR/bin:$PATH`.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use pack_core::format::index::write::put_byte_string;
use pack_core::format::template::{REFERENCE, REFERS_TO_HEAD, REFERS_TO_TAIL, REFERS_TO_TREE};

use super::program::{Programs, is_in_archive};
use crate::create::input::Tree;
use crate::create::input::lookup::{after_variable, path_from_root};
use crate::error::{Error, Result, Term, text};
use crate::host;
use crate::stubs::Os;

pub fn stored_command(programs: &Programs, is_app: bool, os: Os, tree: &Tree) -> Result<Vec<u8>> {
    let Some((program, arguments)) = programs.command.split_first() else { return Ok(Vec::new()) };
    let mut stored = as_section(&stored_program(program, is_app, os, tree)?);
    for argument in arguments.iter().map(host::name_bytes) {
        if is_app {
            put_byte_string(&mut stored, &with_references(argument, None, os));
        } else {
            put_byte_string(&mut stored, argument);
        }
    }
    Ok(stored)
}

/// The `--before` program is extracted alone, so it is stored by its own path and not by a link's.
pub fn stored_before(programs: &Programs, os: Os, tree: &Tree) -> Result<Vec<u8>> {
    let Some(program) = &programs.before else { return Ok(Vec::new()) };
    let stored = stored_program(program, false, os, tree)?;
    match programs.before_file(tree) {
        Some(node) => {
            let path = tree.path(node);
            let names: Vec<_> = Path::new(".").iter().chain(&path).map(host::name_bytes).collect();
            Ok(as_section(&names.join(&b'/')))
        }
        None if os == Os::Linux && stored.contains(&b'/') && !stored.starts_with(b"/") => {
            let hint =
                text!["give ", Term::Before, " a file in the archive, or the program's own path"];
            Err(Error::cannot("run", Path::new(program), "it leads out of the archive").hint(hint))
        }
        None => Ok(as_section(&stored)),
    }
}

pub fn stored_cleanup(programs: &Programs, os: Os, tree: &Tree) -> Result<Vec<u8>> {
    let Some(program) = &programs.cleanup else { return Ok(Vec::new()) };
    Ok(as_section(&stored_program(program, false, os, tree)?))
}

fn as_section(template: &[u8]) -> Vec<u8> {
    let mut section = Vec::new();
    put_byte_string(&mut section, template);
    section
}

/// An installer starts in the extracted tree and an app does not, so they name a program differently.
fn stored_program(program: &OsStr, is_app: bool, os: Os, tree: &Tree) -> Result<Vec<u8>> {
    let path = path_from_root(program);
    let name = host::name_bytes(&path);
    // A program for Windows has been looked up already, and starts with `./` if it is packed.
    if (os == Os::Windows && !name.starts_with(b"./")) || !is_in_archive(&path, tree)? {
        Ok(name.to_vec())
    } else if is_app {
        Ok([&[REFERENCE, REFERS_TO_TREE, b'/'], name.strip_prefix(b"./").unwrap_or(name)].concat())
    } else if name.contains(&b'/') {
        Ok(name.to_vec())
    } else {
        Ok([b"./", name].concat())
    }
}

pub fn stored_environment<'a>(variables: impl Iterator<Item = &'a OsString>, os: Os) -> Vec<u8> {
    let mut stored = Vec::new();
    for entry in variables {
        let entry = host::name_bytes(entry);
        let key_length = entry.iter().position(|&byte| byte == b'=').unwrap_or(entry.len());
        let (key, rest) = entry.split_at(key_length);
        put_byte_string(&mut stored, &[key, &with_references(rest, Some(key), os)].concat());
    }
    stored
}

/// Replaces `$PACK_DIR` with a reference. It also replaces the variable `own`, where that stands next
/// to the separator of a list of paths. Any other `$` is left as it is.
fn with_references(mut text: &[u8], own: Option<&[u8]>, os: Os) -> Vec<u8> {
    let mut marked = Vec::new();
    while let [first, rest @ ..] = text {
        if let Some((letter, after)) = leading_reference(text, own, os) {
            marked.extend([REFERENCE, letter]);
            text = after;
        } else {
            marked.push(*first);
            text = rest;
        }
    }
    marked
}

/// The letter for the reference that `text` starts with, and what follows the reference.
fn leading_reference<'a>(text: &'a [u8], own: Option<&[u8]>, os: Os) -> Option<(u8, &'a [u8])> {
    let (separator, head, tail) = match os {
        Os::Linux => (b":", REFERS_TO_HEAD, REFERS_TO_TAIL),
        Os::Windows => {
            (b";", REFERS_TO_HEAD.to_ascii_lowercase(), REFERS_TO_TAIL.to_ascii_lowercase())
        }
    };
    if let Some(after) = after_variable(text, b"PACK_DIR") {
        Some((REFERS_TO_TREE, after))
    } else if let Some(rest) = text.strip_prefix(separator) {
        Some((tail, after_variable(rest, own?)?))
    } else {
        Some((head, after_variable(text, own?)?.strip_prefix(separator)?))
    }
}
