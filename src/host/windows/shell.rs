//! Wildcards and quoting in command lines. Unlike a Linux shell, cmd.exe and PowerShell leave
//! wildcards to each program.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

/// The files that a command-line argument stands for, sorted. No file name can contain `*` or `?`,
/// so these are always wildcards. An argument without them stands for itself, even if no such file
/// exists.
pub fn expand_wildcards(argument: &Path) -> Vec<PathBuf> {
    if !argument.components().any(|part| wildcard_in(part).is_some()) {
        return vec![argument.into()];
    }
    let mut paths = vec![PathBuf::new()];
    for part in argument.components() {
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
    // As in DOS, `*.*` matches every name, even one without a dot.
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

/// Quotes `text` so that the shell reads it as one argument. A backslash needs no quotes.
pub fn in_quotes(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || r"\+-./:_".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.into();
    }
    // Backslashes before the closing quote would escape it, unless they are doubled.
    let closing = &text[text.trim_end_matches('\\').len()..];
    format!("\"{}{closing}\"", text.replace('"', "\"\""))
}
