//! Wildcards in the names of inputs, on a system whose shell leaves them to the program.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::host;

/// Replaces each argument with the files that it matches.
pub fn expand(arguments: &mut Vec<PathBuf>) -> Result<()> {
    let files = arguments.iter().map(|argument| files_for(argument)).collect::<Result<Vec<_>>>()?;
    *arguments = files.concat();
    Ok(())
}

/// The files that `argument` matches. It is an error if there is none.
pub fn files_for(argument: &Path) -> Result<Vec<PathBuf>> {
    let files = host::expand_wildcards(argument);
    if files.is_empty() {
        Err(Error::cannot("read", argument, "nothing matches it"))
    } else {
        Ok(files)
    }
}
