//! Spool files: temporary files that replace a pipe when the work needs to seek.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::error::{Error, Result, cannot};
use crate::host;

const BUFFER_SIZE: usize = 256 << 10;

/// Creates a file without a name in the system's temporary directory.
pub fn spool() -> Result<File> {
    tempfile::tempfile().map_err(spool_failed)
}

/// Copies the rest of `input` to a new spool file. `path` is the input's name in messages.
pub fn spool_copy(mut input: impl Read, path: &Path) -> Result<File> {
    let mut copy = spool()?;
    let mut buffer = vec![0; BUFFER_SIZE];
    loop {
        match input.read(&mut buffer).map_err(cannot("read", path))? {
            0 => return host::check_written(&copy).map(|()| copy).map_err(spool_failed),
            count => copy.write_all(&buffer[..count]).map_err(spool_failed)?,
        }
    }
}

/// The error for a spool file that cannot be created or written.
pub fn spool_failed(error: io::Error) -> Error {
    cannot("write a temporary file in", &std::env::temp_dir())(error)
}
