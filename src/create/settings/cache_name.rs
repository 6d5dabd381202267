//! The name of an app's directory in the cache: `PROGRAM-FAMILY+NAME-HASH`.
//!
//! HASH covers everything in the app, so no two versions share a directory. The part before the `+`
//! is the same for all versions of one app, which is how a new version finds the old ones. PROGRAM
//! and NAME are there for people to read. The first release of pack wrote `PROGRAM-HASH`.
//!
//! Other users can see the name in a list of processes, so an encrypted app's name reveals nothing.

use std::path::Path;

use pack_core::encryption::Lock;
use pack_core::extract::cache::FAMILY_END;
use pack_core::format::section::{ByteStrings, Tag};

use super::Settings;
use crate::create::input::{ROOT, Tree};
use crate::host;

/// How many characters of each name are kept.
const MAX_NAME_LENGTH: usize = 32;

const FAMILY_DIGITS: usize = 8;

/// All of BLAKE3's 256 bits.
const HASH_DIGITS: usize = 64;

pub fn cache_name(tree: &Tree, settings: &Settings, hash: &blake3::Hash) -> Vec<u8> {
    let path = host::name_from_bytes(
        ByteStrings::new(settings.get(Tag::Command)).next().unwrap_or_default(),
    );
    let program = host::name_bytes(Path::new(&path).file_name().unwrap_or_default());
    let root = host::name_bytes(&*tree.node(ROOT).name);
    let name = sanitized(if root.is_empty() { program } else { root });
    let (program, family) = (sanitized(&without_version(program)), family(root, settings).to_hex());
    let end = char::from(FAMILY_END);
    format!("{program}-{family:.FAMILY_DIGITS$}{end}{name}-{}", hash.to_hex()).into_bytes()
}

/// The lock has a random salt, so its hash is unique to one archive. All encrypted apps form one
/// family: a hash of an app's name could be guessed, and without a family the decrypted files would
/// never expire.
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

/// A hash of what distinguishes one app from another. It leaves out the output's name, so that the
/// same input gives the same bytes under any name.
fn family(root: &[u8], settings: &Settings) -> blake3::Hash {
    let mut hash = blake3::Hasher::new();
    let command = ByteStrings::new(settings.get(Tag::Command));
    for text in [root, settings.get(Tag::Label)].into_iter().chain(command) {
        hash.update(&without_version(text)).update(b"\0");
    }
    hash.finalize()
}

/// The words of `text` that are not part of a version, joined by `-`.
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
fn sanitized(name: &[u8]) -> String {
    let is_unsafe = |c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c);
    let name = String::from_utf8_lossy(name).replace(is_unsafe, "_");
    format!("{:.MAX_NAME_LENGTH$}", name.trim_start_matches(['.', '-']))
}
