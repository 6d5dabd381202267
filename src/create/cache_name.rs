//! The name of an app's directory in the cache: `PROGRAM-FAMILY+NAME-HASH`.
//!
//! The hash is of all that the app holds, so that no two versions share a directory. What stands
//! before the `+` is the same for all versions of one app, which is how a new one finds the old.
//! The program and the archive's name are for people. The first release wrote `PROGRAM-HASH`.
//!
//! Other users can read the name in a list of processes, so an encrypted app's says nothing of it.

use std::path::Path;

use pack_core::encryption::Lock;
use pack_core::extract::cache::FAMILY_END;
use pack_core::format::section::{Tag, Words};

use super::recipe::Recipe;
use super::settings::Settings;
use super::tree::{ROOT, Tree};
use crate::host;

/// How many characters of each name are kept.
const LONGEST_NAME: usize = 32;

const FAMILY_DIGITS: usize = 8;

/// All of BLAKE3's 256 bits.
const HASH_DIGITS: usize = 64;

pub fn cache_name(
    recipe: &Recipe,
    tree: &Tree,
    settings: &Settings,
    hash: &blake3::Hash,
) -> Vec<u8> {
    let program = recipe.command.first().and_then(|program| Path::new(program).file_name());
    let program = host::name_bytes(program.unwrap_or_default());
    let root = host::name_bytes(&*tree.node(ROOT).name);
    let name = plain(if root.is_empty() { program } else { root });
    let (program, family) = (plain(&without_version(program)), family(root, settings).to_hex());
    let end = char::from(FAMILY_END);
    format!("{program}-{family:.FAMILY_DIGITS$}{end}{name}-{}", hash.to_hex()).into_bytes()
}

/// The lock is random, and so tells one archive from any other. All encrypted apps are one family:
/// a hash of their names could be guessed, and with no family their plain files would never expire.
pub fn encrypted_cache_name(lock: &Lock) -> Vec<u8> {
    let (end, hash) = (char::from(FAMILY_END), blake3::hash(lock.as_bytes()));
    format!("encrypted{end}encrypted-{}", hash.to_hex()).into_bytes()
}

/// The app's name for people, if `name` has the form of those from [`cache_name`].
pub fn app_name(name: &[u8]) -> Option<&[u8]> {
    let (start, [b'-', hash @ ..]) = name.split_last_chunk::<{ HASH_DIGITS + 1 }>()? else {
        return None;
    };
    let name = start.rsplit(|&byte| byte == FAMILY_END).next();
    name.filter(|_| hash.iter().all(u8::is_ascii_hexdigit))
}

/// A hash of what tells one app from another. The output's name is no part of it, so that the same
/// input gives the same bytes under any name.
fn family(root: &[u8], settings: &Settings) -> blake3::Hash {
    let mut hash = blake3::Hasher::new();
    let command = Words::new(settings.get(Tag::Command));
    for text in [root, settings.get(Tag::Label)].into_iter().chain(command) {
        hash.update(&without_version(text)).update(b"\0");
    }
    hash.finalize()
}

/// The words of `text` that are no part of a version, joined by `-`.
fn without_version(text: &[u8]) -> Vec<u8> {
    let words = text.split(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric());
    let words = words.filter(|word| !word.is_empty()).enumerate();
    // A name may start with a digit, as 7zip does.
    let kept =
        words.filter(|(at, word)| !(is_version(word) || *at > 0 && word[0].is_ascii_digit()));
    kept.map(|(_, word)| word).collect::<Vec<_>>().join(&b'-')
}

/// Whether a word is like `12`, `v2` or `rc1`, or is a commit's hash.
fn is_version(word: &[u8]) -> bool {
    const PREFIXES: [&[u8]; 6] = [b"", b"v", b"rc", b"alpha", b"beta", b"dev"];
    const SHORTEST_COMMIT: usize = 7;
    let mut numbers = PREFIXES.iter().filter_map(|prefix| word.strip_prefix(*prefix));
    let commit = word.strip_prefix(b"g").unwrap_or(word);
    numbers.any(|number| number.iter().all(u8::is_ascii_digit))
        || commit.len() >= SHORTEST_COMMIT && commit.iter().all(u8::is_ascii_hexdigit)
}

/// A name that is short, and safe in any shell.
fn plain(name: &[u8]) -> String {
    let is_unsafe = |c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c);
    let name = String::from_utf8_lossy(name).replace(is_unsafe, "_");
    format!("{:.LONGEST_NAME$}", name.trim_start_matches(['.', '-']))
}
