//! Turns the command and its variables into the words that the index stores.
//!
//! A word can hold references, which the stub fills in when it runs: to the extracted tree, for
//! `$PACK_DIR`, and to a variable's earlier value, as in `PATH=$PACK_DIR/bin:$PATH`.

use std::ffi::OsStr;
use std::path::Path;

use pack_core::format::index::write::put_word;
use pack_core::format::word::{REFERENCE, REFERS_TO_HEAD, REFERS_TO_TAIL, REFERS_TO_TREE};

use super::program::{file_at, is_in_archive};
use super::recipe::Recipe;
use super::script;
use super::tree::Tree;
use crate::encode::Observer;
use crate::error::{Error, Result, escaped, quoted};
use crate::host;
use crate::stubs::Os;

pub fn stored_command(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) -> Result<Vec<u8>> {
    let mut stored = Vec::new();
    let Some((program, arguments)) = recipe.command.split_first() else {
        return if recipe.app { Err(Error::new("an app needs a command")) } else { Ok(stored) };
    };
    put_word(&mut stored, &stored_program(program, recipe.app, recipe.os, tree, observer)?);
    let paths: Vec<_> =
        recipe.command.iter().map(|word| host::name_from_bytes(from_the_root(word))).collect();
    if recipe.os == Os::Linux {
        script::check(&paths.iter().map(Path::new).collect::<Vec<_>>(), tree, observer);
    }
    for argument in arguments {
        let bytes = host::name_bytes(argument);
        if !recipe.app {
            put_word(&mut stored, bytes);
            continue;
        }
        if file_at(Path::new(argument), tree).is_some() {
            observer.warn(format!(
                "an app runs in its caller's directory; for the packed {}, write '$PACK_DIR/{}'",
                quoted(argument),
                escaped(argument)
            ));
        }
        put_word(&mut stored, &with_references(bytes, None, recipe.os));
    }
    Ok(stored)
}

/// An installer starts in the extracted tree and an app does not, so their words differ.
pub fn stored_program(
    program: &OsStr,
    is_app: bool,
    os: Os,
    tree: &Tree,
    observer: &dyn Observer,
) -> Result<Vec<u8>> {
    let name = from_the_root(program);
    let path = host::name_from_bytes(name);
    // One for Windows has been looked for already, and starts like this if it was found.
    if os == Os::Windows && !name.starts_with(b"./") {
        Ok(name.to_vec())
    } else if !is_in_archive(Path::new(&path), tree)? {
        let search = std::env::var_os("PATH").unwrap_or_default();
        let is_on_every_linux = matches!(name, b"sh" | b"/bin/sh" | b"/usr/bin/env");
        if !is_on_every_linux
            && !std::env::split_paths(&search).any(|directory| directory.join(&path).exists())
        {
            observer.warn(format!(
                "{} is neither in the archive nor on this machine, so users must have it",
                quoted(&path)
            ));
        }
        Ok(name.to_vec())
    } else if is_app {
        Ok([&[REFERENCE, REFERS_TO_TREE, b'/'], name.strip_prefix(b"./").unwrap_or(name)].concat())
    } else if name.contains(&b'/') {
        Ok(name.to_vec())
    } else {
        Ok([b"./", name].concat())
    }
}

/// A word without the `$PACK_DIR/` that it may start with.
pub fn from_the_root(word: &OsStr) -> &[u8] {
    let given = host::name_bytes(word);
    after_variable(given, b"PACK_DIR").and_then(|rest| rest.strip_prefix(b"/")).unwrap_or(given)
}

pub fn stored_environment(recipe: &Recipe) -> Vec<u8> {
    let mut stored = Vec::new();
    for entry in &recipe.environment {
        let entry = host::name_bytes(entry);
        let key_length = entry.iter().position(|&byte| byte == b'=').unwrap_or(entry.len());
        let (key, rest) = entry.split_at(key_length);
        put_word(&mut stored, &[key, &with_references(rest, Some(key), recipe.os)].concat());
    }
    stored
}

/// Marks `$PACK_DIR`, and a variable's `own` earlier value beside what parts the paths in a list.
/// Other dollars stay.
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

/// What follows `$name` or `${name}` at the start of `text`.
fn after_variable<'a>(text: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    match text.strip_prefix(b"$")? {
        [b'{', braced @ ..] => braced.strip_prefix(name)?.strip_prefix(b"}"),
        bare => bare.strip_prefix(name).filter(|rest| {
            !rest.first().is_some_and(|&next| next.is_ascii_alphanumeric() || next == b'_')
        }),
    }
}
