//! Opens what the user names to be read.

use std::fs::File;
use std::path::Path;

use pack_core::extract::{Abilities, Opened};

use super::spool::spool_copy;
use super::text_mode::is_converted;
use crate::error::{Error, Result, cannot};
use crate::host;

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn open_input(path: &Path) -> Result<File> {
    let opened = if is_standard(path) { host::standard_input() } else { host::open(path) };
    opened.map_err(cannot("read", path))
}

/// Opens an archive. Its index is at its end, so one that comes from a pipe is copied first.
pub fn open_archive(path: &Path) -> Result<Opened<'_>> {
    let mut file = open_input(path)?;
    let metadata = host::file_metadata(&file).map_err(cannot("read", path))?;
    if host::is_pipe(&metadata) || (is_standard(path) && !metadata.is_file()) {
        file = spool_copy(file, path)?;
    }
    let twin = file.try_clone().map_err(cannot("read", path))?;
    Opened::new(file.into(), host::name_bytes(path), Abilities::ALL).map_err(|refusal| {
        if !is_converted(&twin) {
            return refusal.into();
        }
        Error::cannot(
            "read",
            path,
            "it is damaged: a transfer in text mode converted its line ends",
        )
        .hint("download or copy it again, in binary mode")
    })
}
