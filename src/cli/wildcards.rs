//! Wildcards in the names of inputs, on a system whose shell leaves them to the program.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::host;

/// Puts the files that each word stands for in its place.
pub fn expand(words: &mut Vec<PathBuf>) -> Result<()> {
    let files = words.iter().map(|word| files_for(word)).collect::<Result<Vec<_>>>()?;
    *words = files.concat();
    Ok(())
}

/// There is at least one.
pub fn files_for(word: &Path) -> Result<Vec<PathBuf>> {
    let files = host::expand_wildcards(word);
    if files.is_empty() {
        Err(Error::cannot("read", word, "nothing matches it"))
    } else {
        Ok(files)
    }
}
