//! Opens input files, pipes and standard input.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use pack_core::format::envelope::{ENCRYPTED_VERSION, Head, MAGIC, launcher_length};
use pack_core::format::limits;

use super::spool::{copy_to, spool, spool_copy};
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

/// Input that can be read at any offset.
pub struct Seekable {
    pub file: File,
    /// Whether the input was a pipe, so that `file` is a temporary copy that nobody else can
    /// change.
    pub is_own_copy: bool,
}

pub fn open_seekable(path: &Path) -> Result<Seekable> {
    let file = open_input(path)?;
    let is_own_copy = needs_copy(&file, path)?;
    Ok(Seekable { file: if is_own_copy { spool_copy(file, path)? } else { file }, is_own_copy })
}

/// Like [`open_seekable`], for an archive whose contents must not reach the disk unencrypted. Unless
/// the archive is encrypted, its copy is kept in memory.
pub fn open_privately(path: &Path) -> Result<File> {
    let file = open_input(path)?;
    if !needs_copy(&file, path)? {
        return Ok(file);
    }
    let mut start = Vec::new();
    let longest_start = limits::LAUNCHER + MAGIC.len() as u64 + 1;
    (&file).take(longest_start).read_to_end(&mut start).map_err(cannot("read", path))?;
    let copy = if is_encrypted(&start) {
        spool()?
    } else {
        host::create_in_memory().ok_or_else(|| {
            Error::cannot("read", path, "a copy of the pipe would be on the disk, unencrypted")
                .hint("name the archive's file instead")
        })?
    };
    copy_to(copy, start.chain(file), path)
}

fn needs_copy(file: &File, path: &Path) -> Result<bool> {
    let metadata = host::file_metadata(file).map_err(cannot("read", path))?;
    Ok(host::is_pipe(&metadata) || (is_standard(path) && !metadata.is_file()))
}

fn is_encrypted(start: &[u8]) -> bool {
    let head: Option<&Head> = start.first_chunk();
    let header = head.and_then(|head| start.get(usize::try_from(launcher_length(head)).ok()?..));
    header.and_then(|header| header.strip_prefix(&MAGIC)?.first()) == Some(&ENCRYPTED_VERSION)
}
