//! Temporary files, which stand in for a pipe where the work needs to seek.

use std::fs::File;
use std::io;

use crate::error::{Error, Result, cannot};

/// A file without a name, in the system's temporary directory.
pub fn spool() -> Result<File> {
    tempfile::tempfile().map_err(spool_failed)
}

/// The error for a failure to make or write such a file.
pub fn spool_failed(error: io::Error) -> Error {
    cannot("write a temporary file in", &std::env::temp_dir())(error)
}
