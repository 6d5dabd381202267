//! What the shell does to a command line before `pack` sees it.

use std::path::{Path, PathBuf};

/// The files that a word of the command line stands for. The shell has expanded it already.
pub fn expand_wildcards(word: &Path) -> Vec<PathBuf> {
    vec![word.into()]
}

/// `text` as one word for the shell.
pub fn in_quotes(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
