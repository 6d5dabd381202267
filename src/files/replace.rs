//! Prepares to replace a file with a changed copy, as `pack add` and `pack sign` do.

use std::fs::File;
use std::path::Path;

use super::destination::Destination;
use super::input::is_standard;
use crate::error::{Error, Result, cannot};
use crate::host::{self, FileId, Metadata};

/// Opens and locks a file. It waits for other processes that are changing the file, so that no
/// change undoes another. The lock ends when the file is closed. `verb` is for error messages.
pub fn lock(verb: &str, path: &Path) -> Result<(File, Metadata)> {
    let unreadable = cannot("read", path);
    if is_standard(path) || !host::metadata(path).map_err(unreadable)?.is_file() {
        return Err(Error::cannot(verb, path, "it is not a file"));
    }
    loop {
        let file = host::open_without_waiting(path).map_err(unreadable)?;
        // Carry on without a lock if the file system has none.
        let is_locked = host::lock(&file).is_ok();
        let metadata = host::file_metadata(&file).map_err(unreadable)?;
        // The previous holder of the lock may have replaced the file. Then lock the new file.
        let present = host::metadata(path).map_err(unreadable)?;
        if !is_locked || FileId::of(&metadata) == FileId::of(&present) {
            return Ok((file, metadata));
        }
    }
}

/// The destination for the changed copy. If `path` is a symlink, the link's target is replaced.
pub fn in_place_of(path: &Path) -> Result<Destination> {
    if path.is_symlink() {
        Destination::new(&host::canonicalize(path).map_err(cannot("read", path))?, true)
    } else {
        Destination::new(path, true)
    }
}
