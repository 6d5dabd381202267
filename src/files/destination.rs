//! The path that output goes to. It is checked before any work is done.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::input::is_standard;
use pack_core::format::checksum::checksum;

use crate::error::{Error, ErrorKind, Result, Term, Text, text};
use crate::host::{self, FileId, Metadata};

/// A path that may be written to.
pub struct Destination {
    path: PathBuf,
    /// Whether a file that exists may be replaced.
    pub(super) force: bool,
    /// Whether the path is standard output, a device or a pipe. These are written to, never
    /// replaced.
    pub(super) is_stream: bool,
    /// The file that is at the path now.
    existing: Option<FileId>,
}

impl Destination {
    pub fn new(path: &Path, force: bool) -> Result<Self> {
        let followed = if is_standard(path) {
            host::standard_output().and_then(|file| host::file_metadata(&file)).ok()
        } else {
            host::metadata(path).ok()
        };
        let is_stream = is_standard(path)
            || host::names_an_open_stream(path)
            || followed.as_ref().is_some_and(host::is_stream);
        if !is_stream && followed.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let error = Error::cannot("write", path, "it is not a file");
            return Err(error.hint("name the file to write"));
        }
        // A symlink is replaced, and its target is left alone.
        let existing = if is_stream { followed } else { host::symlink_metadata(path).ok() };
        let id = existing.as_ref().and_then(FileId::of);
        let destination = Self { path: path.into(), force, is_stream, existing: id };
        if !is_stream && !force && existing.is_some() {
            return Err(destination.already_exists());
        }
        Ok(destination)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether writing would replace the file that `other` describes.
    pub fn is(&self, other: &Metadata) -> bool {
        other.is_file() && self.existing.is_some() && self.existing == FileId::of(other)
    }

    /// The name that the output has until it is complete. It is the same in every run.
    pub fn temporary_name(&self) -> OsString {
        let name = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        format!(".pack-{:016x}", checksum(name, 0)).into()
    }

    pub(super) fn directory(&self) -> &Path {
        self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub(super) fn open_stream(&self) -> io::Result<File> {
        if is_standard(&self.path) {
            host::standard_output()
        } else {
            host::open_stream(&self.path)
        }
    }

    pub(super) fn already_exists(&self) -> Error {
        let error = Error::cannot("write", &self.path, "it already exists");
        error
            .hint(text![Text::pass(Term::Force), " to replace it"])
            .or_kind(ErrorKind::AlreadyExists)
    }
}
