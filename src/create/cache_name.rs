//! The name of an app's directory in the cache: its program's name, for people, and a hash of all
//! that it holds, so that no two versions share a directory.

use std::path::Path;

use super::recipe::Recipe;

/// How many characters of the program's name are kept.
const LONGEST_NAME: usize = 40;

/// All of BLAKE3's 256 bits.
const HASH_DIGITS: usize = 64;

pub fn cache_name(recipe: &Recipe, hash: &blake3::Hash) -> Vec<u8> {
    let program = recipe.command.first().and_then(|program| Path::new(program).file_name());
    let plain = program
        .unwrap_or_default()
        .to_string_lossy()
        .replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
    let name = plain.trim_start_matches(['.', '-']);
    format!("{name:.LONGEST_NAME$}-{}", hash.to_hex()).into_bytes()
}

/// Whether `name` ends as those from [`cache_name`] do.
pub fn is_cache_name(name: &[u8]) -> bool {
    match name.last_chunk::<{ HASH_DIGITS + 1 }>() {
        Some([b'-', hash @ ..]) => hash.iter().all(u8::is_ascii_hexdigit),
        _ => false,
    }
}
