//! Checks the command for the usual slips, and turns it and its variables into their stored form.

use std::io::Read;
use std::path::{Component, Path};

use super::walk::{NodeKind, Tree};
use super::{Observer, Recipe};
use crate::format::index::write::put_word;
use crate::format::section::{REFERENCE, REFERS_TO_HEAD, REFERS_TO_TAIL, REFERS_TO_TREE};
use crate::message::{Message, Result, cannot};

/// As many symlinks as the kernel follows in one path.
const MOST_LINKS: u32 = 40;

/// All of BLAKE3's 256 bits.
const HASH_DIGITS: usize = 64;

/// What a path within the archive leads to.
enum Found {
    Node(u32),
    Nothing,
    /// Out of the archive, where only the user's machine can tell.
    Outside,
}

pub fn stored_command(recipe: &Recipe, tree: &Tree, observer: &dyn Observer) -> Result<Vec<u8>> {
    let mut stored = Vec::new();
    let Some((program, arguments)) = recipe.command.split_first() else {
        return if recipe.app { Err(Message::new("an app needs a command")) } else { Ok(stored) };
    };
    let name = program.as_encoded_bytes();
    let name = [&b"$PACK_DIR/"[..], b"${PACK_DIR}/"]
        .iter()
        .find_map(|prefix| name.strip_prefix(*prefix))
        .unwrap_or(name);
    let path = Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    let word = match (is_in_archive(path, tree)?, recipe.app) {
        (true, true) => {
            [&[REFERENCE, REFERS_TO_TREE, b'/'], name.strip_prefix(b"./").unwrap_or(name)].concat()
        }
        (true, false) if !name.contains(&b'/') => [b"./", name].concat(),
        (true, false) => name.to_vec(),
        (false, _) => {
            let search = std::env::var_os("PATH").unwrap_or_default();
            if !std::env::split_paths(&search).any(|directory| directory.join(path).exists()) {
                let warning =
                    "\"%\" is neither in the archive nor on this machine, so users must have it";
                observer.warn(Message::new(warning).path(path));
            }
            name.to_vec()
        }
    };
    put_word(&mut stored, &word);
    for argument in arguments {
        let bytes = argument.as_encoded_bytes();
        if !recipe.app {
            put_word(&mut stored, bytes);
            continue;
        }
        if matches!(find(tree, 0, Path::new(argument), &mut 0), Found::Node(node) if is_file(tree, node))
        {
            let warning =
                "an app runs in its caller's directory; for the packed \"%\", write '$PACK_DIR/%'";
            observer.warn(Message::new(warning).name(bytes).name(bytes));
        }
        put_word(&mut stored, &with_references(bytes, None));
    }
    Ok(stored)
}

pub fn stored_environment(recipe: &Recipe) -> Vec<u8> {
    let mut stored = Vec::new();
    for entry in &recipe.environment {
        let entry = entry.as_encoded_bytes();
        let key = crate::text::until(entry, b'=');
        put_word(&mut stored, &[key, &with_references(&entry[key.len()..], Some(key))].concat());
    }
    stored
}

/// The app's directory in the cache: its program's name, for people, and a hash of all it holds.
pub fn cache_name(recipe: &Recipe, hash: &blake3::Hash) -> Vec<u8> {
    let program = recipe
        .command
        .first()
        .and_then(|program| Path::new(program).file_name())
        .unwrap_or_default();
    let plain = program
        .to_string_lossy()
        .replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
    format!("{:.40}-{:.HASH_DIGITS$}", plain.trim_start_matches(['.', '-']), hash.to_hex().as_str())
        .into_bytes()
}

/// Whether `name` ends as those from [`cache_name`] do.
pub fn is_cache_name(name: &[u8]) -> bool {
    matches!(name.last_chunk::<{ HASH_DIGITS + 1 }>(), Some([b'-', hash @ ..]) if hash.iter().all(u8::is_ascii_hexdigit))
}

/// Marks `$PACK_DIR`, and a variable's `own` earlier value beside a colon. Other dollars stay.
fn with_references(mut text: &[u8], own: Option<&[u8]>) -> Vec<u8> {
    let mut marked = Vec::new();
    while let [first, rest @ ..] = text {
        let own_at = |text| own.and_then(|own| after_variable(text, own));
        let reference = None
            .or_else(|| Some((REFERS_TO_TREE, after_variable(text, b"PACK_DIR")?)))
            .or_else(|| Some((REFERS_TO_HEAD, own_at(text)?.strip_prefix(b":")?)))
            .or_else(|| Some((REFERS_TO_TAIL, own_at(text.strip_prefix(b":")?)?)));
        match reference {
            Some((letter, _)) => marked.extend([REFERENCE, letter]),
            None => marked.push(*first),
        }
        text = reference.map_or(rest, |(_, after)| after);
    }
    marked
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

fn is_file(tree: &Tree, node: u32) -> bool {
    matches!(tree.nodes[node as usize].kind, NodeKind::File | NodeKind::HardLink(_))
}

/// Whether `program` is one of the archive's files, and not one for the user's machine to have.
fn is_in_archive(program: &Path, tree: &Tree) -> Result<bool> {
    let refuse = |why| Err(Message::new("cannot run \"%\": %").path(program).text(why));
    let is_bare = !program.as_os_str().as_encoded_bytes().contains(&b'/');
    let node = match find(tree, 0, program, &mut 0) {
        _ if program.as_os_str().is_empty() => return refuse("the command is empty"),
        Found::Node(node) if is_file(tree, node) => node,
        Found::Outside if program.starts_with("..") => return refuse("it is outside the archive"),
        Found::Outside => return Ok(program.is_relative()),
        _ if is_bare => return Ok(false),
        Found::Node(_) => return refuse("it is a directory"),
        Found::Nothing => {
            return refuse(
                "it is not in the archive\nhint: give its path from the archive's root, and each argument as a word of its own",
            );
        }
    };
    if tree.nodes[node as usize].mode & 0o100 == 0 {
        return refuse("it is not executable\nhint: chmod +x it, or put its interpreter before it");
    }
    let source = tree.source(node);
    let mut start = Vec::new();
    super::read::open_source(&source)
        .and_then(|file| file.take(512).read_to_end(&mut start))
        .map_err(cannot("read", &source))?;
    match crate::text::until(&start, b'\n') {
        [b'#', b'!', .., b'\r'] => {
            refuse("its #! line ends in CRLF\nhint: convert it to Unix line ends, as dos2unix does")
        }
        [0xef, 0xbb, 0xbf, b'#', b'!', ..] | [0xff, 0xfe, b'#', ..] | [0xfe, 0xff, 0, b'#', ..] => {
            refuse(
                "a byte-order mark stands before its #! line\nhint: save it as UTF-8 without one",
            )
        }
        _ => Ok(true),
    }
}

fn find(tree: &Tree, mut at: u32, path: &Path, links: &mut u32) -> Found {
    for component in path.components() {
        at = match component {
            Component::CurDir => at,
            Component::ParentDir if at != 0 => tree.nodes[at as usize].parent,
            Component::Normal(name) => {
                let child = (0..)
                    .zip(&tree.nodes)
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
