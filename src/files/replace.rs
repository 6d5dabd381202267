//! Getting ready to put a changed copy of a file in its place.

use std::fs::File;
use std::path::Path;

use super::destination::Destination;
use super::input::is_standard;
use crate::error::{Error, Result, cannot};
use crate::host::{self, FileId, Metadata};

/// Opens a file in order to `verb` it. Waits for others who are changing it, so that no change
/// undoes another. The lock lasts as long as the handle.
pub fn lock(verb: &str, path: &Path) -> Result<(File, Metadata)> {
    let unreadable = cannot("read", path);
    if is_standard(path) || !host::metadata(path).map_err(unreadable)?.is_file() {
        return Err(Error::cannot(verb, path, "it is not a file"));
    }
    loop {
        let file = host::open_without_waiting(path).map_err(unreadable)?;
        // A file system without locks is no reason to refuse.
        let is_locked = host::lock(&file).is_ok();
        let metadata = host::file_metadata(&file).map_err(unreadable)?;
        // Whoever had the lock may have put a new file in this one's place.
        let present = host::metadata(path).map_err(unreadable)?;
        if !is_locked || FileId::of(&metadata) == FileId::of(&present) {
            return Ok((file, metadata));
        }
    }
}

/// Where the changed copy goes. A symlink to the file stays one.
pub fn in_place_of(path: &Path) -> Result<Destination> {
    if path.is_symlink() {
        Destination::new(&host::canonicalize(path).map_err(cannot("read", path))?, true)
    } else {
        Destination::new(path, true)
    }
}
