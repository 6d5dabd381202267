//! Opens input files, pipes and standard input.

use std::fs::File;
use std::path::Path;

use super::spool::spool_copy;
use crate::error::{Result, cannot};
use crate::host;

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn open_input(path: &Path) -> Result<File> {
    let opened = if is_standard(path) { host::standard_input() } else { host::open(path) };
    opened.map_err(cannot("read", path))
}

/// Input that can be read at any offset.
pub struct Seekable {
    pub file: File,
    /// Whether the input was a pipe, so that `file` is a temporary copy that nobody else can
    /// change.
    pub is_own_copy: bool,
}

pub fn open_seekable(path: &Path) -> Result<Seekable> {
    let file = open_input(path)?;
    let metadata = host::file_metadata(&file).map_err(cannot("read", path))?;
    let is_own_copy = host::is_pipe(&metadata) || (is_standard(path) && !metadata.is_file());
    Ok(Seekable { file: if is_own_copy { spool_copy(file, path)? } else { file }, is_own_copy })
}
