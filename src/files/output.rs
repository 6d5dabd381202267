//! Writes an output file so that it appears complete or not at all. The bytes go to a temporary
//! file in the destination's directory, which is renamed at the end.
//!
//! If that replaces a file, the new file is synced before the rename, and the directory after it. So
//! a power cut leaves the old file or the new one.

use std::fs::File;
use std::io::{self, Read, Seek};

use super::destination::Destination;
use super::spool::{spool, spool_failed};
use super::temporary::Temporary;
use crate::error::{Result, cannot, escaped, quoted};
use crate::host::{self, Access, Shortfall};

/// Output being written. If it is dropped before [`Self::commit`], it leaves no file behind.
pub struct Output<'a> {
    pub file: File,
    destination: &'a Destination,
    access: Access,
    staging: Staging,
}

/// Where the bytes are until they are committed.
enum Staging {
    /// In a file without a name, so nothing is left behind even if the process is killed.
    Unnamed,
    /// Under a temporary name.
    Named(Temporary),
    /// Nowhere: they go straight to a stream.
    Streamed,
    /// In a temporary file, to be copied to a stream.
    Spooled,
}

impl<'a> Output<'a> {
    /// Starts output that is written from front to back.
    pub fn sequential(destination: &'a Destination, access: Access) -> Result<Self> {
        let may_replace = destination.force && !destination.is_stream;
        let access = if may_replace { access.replacing(destination.path()) } else { access };
        let opened = if destination.is_stream {
            destination.open_stream().map(|file| (file, Staging::Streamed))
        } else {
            create_beside(destination, access)
        };
        let (file, staging) = opened.map_err(cannot("write", destination.path()))?;
        Ok(Self { file, destination, access, staging })
    }

    /// Starts output that can be read and written at any offset.
    pub fn seekable(destination: &'a Destination, access: Access) -> Result<Self> {
        if destination.is_stream {
            Ok(Self { file: spool()?, destination, access, staging: Staging::Spooled })
        } else {
            Self::sequential(destination, access)
        }
    }

    /// Cuts the output to `length` bytes.
    pub fn truncate(&mut self, length: u64) -> Result<()> {
        let truncated = match self.file.set_len(length) {
            Err(error) if host::is_refusal(&error) => self.truncate_by_copying(length),
            outcome => outcome,
        };
        truncated.map_err(cannot("write", self.destination.path()))
    }

    fn truncate_by_copying(&mut self, length: u64) -> io::Result<()> {
        if self.file.metadata()?.len() == length {
            return Ok(());
        }
        let (copy, staging) = match self.staging {
            Staging::Spooled => (tempfile::tempfile()?, Staging::Spooled),
            _ => create_beside(self.destination, self.access)?,
        };
        copy_start(&self.file, length, &copy)?;
        self.staging = staging;
        host::close(std::mem::replace(&mut self.file, copy))
    }

    /// Moves the output to its destination. Returns a warning if the file did not get all of its
    /// [`Access`].
    pub fn commit(self) -> Result<Option<String>> {
        let Self { file, destination, access, staging } = self;
        let failed = cannot("write", destination.path());
        let replaces = destination.force && host::symlink_metadata(destination.path()).is_ok();
        let sync = |file: &File| if replaces { host::sync(file).map_err(failed) } else { Ok(()) };
        let (file, mut temporary) = match staging {
            Staging::Streamed => return host::close(file).map(|()| None).map_err(failed),
            Staging::Spooled => return copy_to_stream(file, destination).map(|()| None),
            Staging::Named(temporary) => (file, temporary),
            Staging::Unnamed => {
                // The slow part comes while the file has no name, so that a kill leaves nothing.
                sync(&file)?;
                name_temporarily(file, destination, access).map_err(failed)?
            }
        };
        let shortfall =
            access.grant(&file, temporary.path(), destination.path()).map_err(failed)?;
        sync(&file)?;
        // Close the file before it replaces a good one: a write error may show only at the close.
        temporary.unlock().map_err(failed)?;
        host::close(file).map_err(failed)?;
        if destination.force {
            host::rename_over(temporary.path(), destination.path()).map_err(failed)?;
        } else {
            host::rename_unless_taken(temporary.path(), destination.path()).map_err(|error| {
                match error.kind() {
                    io::ErrorKind::AlreadyExists => destination.already_exists(),
                    _ => failed(error),
                }
            })?;
        }
        temporary.keep();
        if replaces {
            let directory = destination.directory();
            host::sync_directory(directory).map_err(cannot("sync", directory))?;
        }
        Ok(shortfall.map(|shortfall| warning(&shortfall, destination)))
    }
}

fn create_beside(destination: &Destination, access: Access) -> io::Result<(File, Staging)> {
    if let Some(file) = host::create_unnamed(destination.directory(), access) {
        return Ok((file, Staging::Unnamed));
    }
    let (file, temporary) = Temporary::create(destination, access)?;
    Ok((file, Staging::Named(temporary)))
}

/// Gives an unnamed file a temporary name. If that fails, copies it to a named temporary file.
fn name_temporarily(
    file: File,
    destination: &Destination,
    access: Access,
) -> io::Result<(File, Temporary)> {
    if let Ok(temporary) = Temporary::name(&file, destination) {
        return Ok((file, temporary));
    }
    let (copy, temporary) = Temporary::create(destination, access)?;
    copy_start(&file, u64::MAX, &copy)?;
    host::close(file)?;
    Ok((copy, temporary))
}

fn copy_to_stream(spool: File, destination: &Destination) -> Result<()> {
    let failed = cannot("write", destination.path());
    host::check_written(&spool).map_err(spool_failed)?;
    let stream = destination.open_stream().map_err(failed)?;
    copy_start(&spool, u64::MAX, &stream).and_then(|()| host::close(stream)).map_err(failed)?;
    host::close(spool).map_err(spool_failed)
}

/// Copies the first `length` bytes, or all if there are fewer.
fn copy_start(mut from: &File, length: u64, mut to: &File) -> io::Result<()> {
    from.rewind()?;
    io::copy(&mut from.take(length), &mut to).map(drop)
}

fn warning(shortfall: &Shortfall, destination: &Destination) -> String {
    let name = quoted(destination.path());
    match shortfall {
        Shortfall::RunPermission => format!(
            "cannot make {name} executable on this file system; copy it elsewhere and use chmod +x"
        ),
        Shortfall::Attributes(missing) => {
            format!("cannot give {name} the {} of its input", missing.join(" and "))
        }
        Shortfall::Dropped(dropped) => {
            format!("{name} does not keep its {}", escaped(dropped.join(" and ")))
        }
    }
}
