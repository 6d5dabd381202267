//! Output that appears whole or not at all: it is written beside its destination, then renamed.

use std::fs::File;
use std::io::{self, Seek};

use tempfile::TempPath;

use super::destination::Destination;
use super::spool::spool;
use crate::error::{Result, cannot};
use crate::host::{self, Access};

const TEMPORARY_PREFIX: &str = ".pack-";

/// Output being written. If it is dropped before [`Self::commit`], it leaves no file behind.
pub struct Output<'a> {
    pub file: File,
    destination: &'a Destination,
    staging: Staging,
}

/// Where the bytes are until they are committed.
enum Staging {
    /// In a file without a name, so not even a kill leaves anything behind.
    Unnamed,
    /// Under a temporary name.
    Named(TempPath),
    /// Nowhere: they go straight to a stream.
    Streamed,
    /// In a temporary file, to be copied to a stream.
    Spooled,
}

impl<'a> Output<'a> {
    /// Starts output that is written from front to back.
    pub fn sequential(destination: &'a Destination, access: Access) -> Result<Self> {
        let opened = if destination.is_stream {
            destination.open_stream().map(|file| (file, Staging::Streamed))
        } else {
            create_beside(destination, access)
        };
        let (file, staging) = opened.map_err(cannot("write", destination.path()))?;
        Ok(Self { file, destination, staging })
    }

    /// Starts output that can be read and written at any offset.
    pub fn seekable(destination: &'a Destination, access: Access) -> Result<Self> {
        if destination.is_stream {
            Ok(Self { file: spool()?, destination, staging: Staging::Spooled })
        } else {
            Self::sequential(destination, access)
        }
    }

    /// Puts the output in its place.
    pub fn commit(self) -> Result<()> {
        let Self { mut file, destination, staging } = self;
        let failed = cannot("write", destination.path());
        let temporary = match staging {
            Staging::Streamed => return Ok(()),
            Staging::Spooled => return copy_to_stream(&mut file, destination).map_err(failed),
            Staging::Named(path) => path,
            Staging::Unnamed => tempfile::Builder::new()
                .prefix(TEMPORARY_PREFIX)
                .make_in(destination.directory(), |path| host::give_name(&file, path))
                .map_err(failed)?
                .into_temp_path(),
        };
        // A program cannot be run while it is open for writing.
        drop(file);
        let renamed = if destination.force {
            temporary.persist(destination.path())
        } else {
            temporary.persist_noclobber(destination.path())
        };
        renamed.map_err(|refusal| match refusal.error.kind() {
            io::ErrorKind::AlreadyExists => destination.already_exists(),
            _ => failed(refusal.error),
        })
    }
}

fn create_beside(destination: &Destination, access: Access) -> io::Result<(File, Staging)> {
    let directory = destination.directory();
    if let Some(file) = host::create_unnamed(directory, access)? {
        return Ok((file, Staging::Unnamed));
    }
    let (file, path) = host::create_temporary(directory, TEMPORARY_PREFIX, access)?.into_parts();
    Ok((file, Staging::Named(path)))
}

fn copy_to_stream(file: &mut File, destination: &Destination) -> io::Result<()> {
    file.rewind()?;
    io::copy(file, &mut destination.open_stream()?)?;
    Ok(())
}
