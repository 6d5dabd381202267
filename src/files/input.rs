//! Opens what the user names to be read.

use std::fs::File;
use std::path::Path;

use crate::error::{Result, cannot};
use crate::host;

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn open_input(path: &Path) -> Result<File> {
    let opened = if is_standard(path) { host::standard_input() } else { File::open(path) };
    opened.map_err(cannot("read", path))
}
