//! What a shell does on Linux, and cmd.exe and PowerShell leave to each program.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

/// The files that a word of the command line stands for, in order. No name can hold `*` or `?`, so
/// they are always wildcards. A word without them stands for itself, even if it does not exist.
pub fn expand_wildcards(word: &Path) -> Vec<PathBuf> {
    if !word.components().any(|part| wildcard_in(part).is_some()) {
        return vec![word.into()];
    }
    let mut paths = vec![PathBuf::new()];
    for part in word.components() {
        paths = match wildcard_in(part) {
            Some(pattern) => paths.iter().flat_map(|path| matching(path, pattern)).collect(),
            None => paths.iter().map(|path| path.join(part)).collect(),
        };
    }
    paths.retain(|path| path.symlink_metadata().is_ok());
    paths.sort();
    paths
}

fn wildcard_in(part: Component<'_>) -> Option<&OsStr> {
    let Component::Normal(name) = part else { return None };
    name.as_encoded_bytes().iter().any(|byte| b"*?".contains(byte)).then_some(name)
}

fn matching(directory: &Path, pattern: &OsStr) -> Vec<PathBuf> {
    let letters = |name: &OsStr| name.to_string_lossy().to_lowercase().chars().collect::<Vec<_>>();
    // By a custom as old as DOS, that is every name, with a dot or without.
    let pattern = if pattern == "*.*" { vec!['*'] } else { letters(pattern) };
    let entries = directory.join(".").read_dir().into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name());
    names.filter(|name| matches(&pattern, &letters(name))).map(|it| directory.join(it)).collect()
}

fn matches(pattern: &[char], name: &[char]) -> bool {
    // For each length, whether the pattern so far matches that much of the name.
    let mut reached = vec![false; name.len() + 1];
    reached[0] = true;
    for &sign in pattern {
        if sign == '*' {
            let shortest = reached.iter().position(|&it| it).unwrap_or(reached.len());
            reached[shortest..].fill(true);
        } else {
            let steps = name.iter().zip(&reached);
            let longer = steps.map(|(&letter, &before)| before && (sign == '?' || sign == letter));
            reached = [false].into_iter().chain(longer).collect();
        }
    }
    reached[name.len()]
}

/// `text` as one word for the shell. A backslash needs no quotes.
pub fn in_quotes(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || r"\+-./:_".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.into();
    }
    // Backslashes before the closing quote would escape it, unless they are doubled.
    let closing = &text[text.trim_end_matches('\\').len()..];
    format!("\"{}{closing}\"", text.replace('"', "\"\""))
}
