//! The temporary name that an output file has until it is complete.
//!
//! The name comes from the destination's name, so the next run finds what a killed run has left, and
//! removes it. A run that is still alive holds a lock on its file. Then the next run takes a random
//! name.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::Path;
use std::time::Duration;

use tempfile::TempPath;

use super::destination::Destination;
use crate::host::{self, Access, FileId};

/// A file is locked before it gets its first byte. An empty file that is younger than this may be
/// about to be locked.
const TIME_TO_LOCK: Duration = Duration::from_secs(60);

/// A live run releases its lock just before the rename, and needs less than this for that rename.
const TIME_TO_RENAME: Duration = Duration::from_millis(500);

/// The file is removed when this is dropped, unless [`Self::keep`] is called.
pub struct Temporary {
    path: TempPath,
    lock: Option<File>,
}

impl Temporary {
    /// Creates an empty file beside the destination.
    pub fn create(destination: &Destination, access: Access) -> io::Result<(File, Self)> {
        let (file, path) = with_free_name(destination, |path| host::create_new(path, access))?;
        Ok((file.try_clone()?, Self { path, lock: Some(locked(file)) }))
    }

    /// Gives a name to a file from [`host::create_unnamed`].
    pub fn name(file: &File, destination: &Destination) -> io::Result<Self> {
        let lock = locked(file.try_clone()?);
        let ((), path) = with_free_name(destination, |path| host::give_name(file, path))?;
        Ok(Self { path, lock: Some(lock) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Closes the second handle, which holds the lock. Either close may report a write error.
    pub fn unlock(&mut self) -> io::Result<()> {
        self.lock.take().map_or(Ok(()), host::close)
    }

    /// For a file that has been renamed.
    pub fn keep(mut self) {
        self.path.disable_cleanup(true);
    }
}

/// On a file system without locks, no other run can lock the file either, and so none removes it.
fn locked(file: File) -> File {
    let _ = file.try_lock();
    file
}

/// Calls `make`, which must fail if its path is taken.
fn with_free_name<T>(
    destination: &Destination,
    make: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let usual = std::path::absolute(destination.directory().join(destination.temporary_name()))?;
    let _ = remove_if_abandoned(&usual);
    match make(&usual) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            let mut random = tempfile::Builder::new();
            Ok(random.prefix(".pack-").make_in(destination.directory(), make)?.into_parts())
        }
        made => Ok((made?, TempPath::try_from_path(usual)?)),
    }
}

fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    let found = fs::symlink_metadata(path)?;
    let is_new = found.modified()?.elapsed().is_ok_and(|age| age < TIME_TO_LOCK);
    if !found.is_file() || found.len() == 0 && is_new {
        return Ok(());
    }
    // NFS locks only a file that is open for writing.
    let file = OpenOptions::new().read(true).write(true).open(path);
    let file = file.or_else(|_| host::open_without_waiting(path))?;
    file.try_lock()?;
    std::thread::sleep(TIME_TO_RENAME);
    // By now the name may belong to the file of another run.
    let (opened, named) = (host::file_metadata(&file)?, host::symlink_metadata(path)?);
    if FileId::of(&opened) == FileId::of(&named) { fs::remove_file(path) } else { Ok(()) }
}
