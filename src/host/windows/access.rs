//! The times and permissions of a new file. It inherits its permissions from its directory, unless it
//! takes over those of a file that it replaces.

use std::fs::{File, FileTimes};
use std::io;
use std::path::Path;

use windows_sys::Win32::Security::{DACL_SECURITY_INFORMATION, OWNER_SECURITY_INFORMATION};

use super::calls;
use super::metadata::Metadata;

#[derive(Clone, Copy)]
pub struct Access {
    /// `None` to keep the time of writing.
    times: Option<FileTimes>,
    /// Whether to copy the permissions and the owner of the file that is replaced.
    replaces: bool,
}

/// The attributes that could not be set on a file.
pub enum Shortfall {
    #[expect(dead_code, reason = "a program needs no such permission here")]
    RunPermission,
    /// The names of the input file's attributes that could not be copied.
    Attributes(Vec<&'static str>),
    /// The names of the replaced file's attributes that the new file does not have.
    Dropped(Vec<String>),
}

impl Access {
    pub const DATA: Self = Self { times: None, replaces: false };
    pub const PROGRAM: Self = Self::DATA;

    /// Copies an existing file's times.
    pub fn of(metadata: &Metadata) -> Self {
        Self { times: metadata.times(), replaces: false }
    }

    /// For a changed copy that replaces an existing file.
    pub fn in_place_of(_: &Metadata) -> Self {
        Self { times: None, replaces: true }
    }

    /// If `path` is a file, takes its permissions instead of those of the directory.
    #[must_use]
    pub fn replacing(self, path: &Path) -> Self {
        Self { replaces: path.symlink_metadata().is_ok_and(|old| old.is_file()), ..self }
    }

    /// The file has the name `temporary`, and is about to be renamed to `destination`.
    pub fn grant(
        self,
        file: &File,
        temporary: &Path,
        destination: &Path,
    ) -> io::Result<Option<Shortfall>> {
        let lacks_times = self.times.is_some_and(|times| file.set_times(times).is_err());
        let dropped = if self.replaces { copy_security(destination, temporary) } else { vec![] };
        if !dropped.is_empty() {
            return Ok(Some(Shortfall::Dropped(dropped)));
        }
        Ok(lacks_times.then(|| Shortfall::Attributes(vec!["time"])))
    }
}

/// Returns the names of the parts that `to` could not get. Some file systems have neither part.
fn copy_security(from: &Path, to: &Path) -> Vec<String> {
    let mut dropped = Vec::new();
    for (part, name) in
        [(OWNER_SECURITY_INFORMATION, "owner"), (DACL_SECURITY_INFORMATION, "permissions")]
    {
        if let Ok(wanted) = calls::security(from, part)
            && !calls::security(to, part).is_ok_and(|present| present == wanted)
            && calls::set_security(to, part, &wanted).is_err()
        {
            dropped.push(name.into());
        }
    }
    dropped
}
