//! Wildcards and quoting in command lines.

use std::path::{Path, PathBuf};

/// The files that a command-line argument stands for. The shell has expanded any wildcards already.
pub fn expand_wildcards(argument: &Path) -> Vec<PathBuf> {
    vec![argument.into()]
}

/// Quotes `text` so that the shell reads it as one argument.
pub fn in_quotes(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
