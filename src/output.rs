//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use linux_raw_sys::general::{__O_TMPFILE, O_DIRECTORY};
use tempfile::{Builder, TempPath};

use crate::message::{Message, Result, cannot};
use crate::sys::Fd;

const TEMPORARY_PREFIX: &str = ".pack-";

/// Where output is to go, checked before any work is done.
pub struct Destination {
    path: PathBuf,
    force: bool,
    /// Standard output, a device or a pipe, which is written to and never replaced.
    is_stream: bool,
    existing: Option<fs::Metadata>,
}

/// Output being written.
pub struct Output<'a> {
    pub file: File,
    destination: &'a Destination,
    state: State,
}

enum State {
    /// It has no name yet, so not even a kill leaves anything behind.
    Unnamed,
    Named(TempPath),
    Streamed,
    /// In a temporary file, to be copied to the stream at the end.
    Spooled,
}

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

impl Destination {
    pub fn new(path: &Path, force: bool) -> Result<Self> {
        let behind = if is_standard(path) {
            standard_output().and_then(|file| file.metadata())
        } else {
            fs::metadata(path)
        }
        .ok();
        let kind = behind.as_ref().map(fs::Metadata::file_type);
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
            .iter()
            .any(|place| path.starts_with(place));
        let is_stream = is_standard(path)
            || is_descriptor
            || kind.is_some_and(|kind| kind.is_char_device() || kind.is_fifo());
        // A symlink is replaced, and what it leads to is left alone.
        let existing = if is_stream { behind } else { fs::symlink_metadata(path).ok() };
        if !is_stream && kind.is_some_and(|kind| !kind.is_file()) {
            return Err(Message::new(
                "cannot write \"%\": it is not a file\nhint: name the file to write",
            )
            .path(path));
        }
        if !is_stream && !force && existing.is_some() {
            return Err(exists(path));
        }
        Ok(Self { path: path.into(), force, is_stream, existing })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether writing would replace the file that `other` describes.
    pub fn is(&self, other: &fs::Metadata) -> bool {
        let same = |existing: &fs::Metadata| {
            (existing.dev(), existing.ino()) == (other.dev(), other.ino())
        };
        other.is_file() && self.existing.as_ref().is_some_and(same)
    }

    fn directory(&self) -> &Path {
        self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    fn open_stream(&self) -> io::Result<File> {
        if is_standard(&self.path) || self.path == Path::new("/dev/stdout") {
            standard_output()
        } else {
            OpenOptions::new().append(true).open(&self.path)
        }
    }

    /// Starts output that is written from front to back. The umask applies to `mode`.
    pub fn open(&self, mode: u32) -> Result<Output<'_>> {
        let (file, state) = if self.is_stream {
            self.open_stream().map(|file| (file, State::Streamed))
        } else {
            self.open_beside(mode)
        }
        .map_err(cannot("write", &self.path))?;
        Ok(Output { file, destination: self, state })
    }

    /// Starts output that can be read and written at any place.
    pub fn open_seekable(&self, mode: u32) -> Result<Output<'_>> {
        if self.is_stream {
            Ok(Output { file: spool()?, destination: self, state: State::Spooled })
        } else {
            self.open(mode)
        }
    }

    fn open_beside(&self, mode: u32) -> io::Result<(File, State)> {
        let flags = (__O_TMPFILE | O_DIRECTORY) as i32;
        if Path::new("/proc/self/fd").is_dir() {
            match OpenOptions::new()
                .read(true)
                .write(true)
                .mode(mode)
                .custom_flags(flags)
                .open(self.directory())
            {
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::Unsupported
                            | io::ErrorKind::IsADirectory
                            | io::ErrorKind::InvalidInput
                    ) => {}
                opened => return Ok((opened?, State::Unnamed)),
            }
        }
        let mut builder = Builder::new();
        builder.prefix(TEMPORARY_PREFIX).permissions(Permissions::from_mode(mode));
        let (file, path) = builder.tempfile_in(self.directory())?.into_parts();
        Ok((file, State::Named(path)))
    }
}

/// A file without a name, in the system's temporary directory.
pub fn spool() -> Result<File> {
    tempfile::tempfile().map_err(cannot("write a temporary file in", &std::env::temp_dir()))
}

fn exists(path: &Path) -> Message {
    Message::new("cannot write \"%\": it already exists\nhint: pass --force to replace it")
        .path(path)
}

impl Output<'_> {
    /// Gives the output its name.
    pub fn commit(mut self) -> Result<()> {
        let destination = self.destination;
        let failed = cannot("write", &destination.path);
        let temporary = match self.state {
            State::Streamed => return Ok(()),
            State::Spooled => {
                self.file.rewind().map_err(failed)?;
                return destination
                    .open_stream()
                    .and_then(|mut stream| io::copy(&mut self.file, &mut stream))
                    .map(drop)
                    .map_err(failed);
            }
            State::Named(path) => path,
            State::Unnamed => {
                let link = |path: &Path| {
                    let linked = Fd::of(&self.file).link_as(path.as_os_str().as_encoded_bytes());
                    linked.map_err(|errno| io::Error::from_raw_os_error(errno.number() as i32))
                };
                Builder::new()
                    .prefix(TEMPORARY_PREFIX)
                    .make_in(destination.directory(), link)
                    .map_err(failed)?
                    .into_temp_path()
            }
        };
        // A program cannot be run while it is open for writing.
        drop(self.file);
        let persisted = if destination.force {
            temporary.persist(&destination.path)
        } else {
            temporary.persist_noclobber(&destination.path)
        };
        persisted.map_err(|refusal| match refusal.error.kind() {
            io::ErrorKind::AlreadyExists => exists(&destination.path),
            _ => failed(refusal.error),
        })
    }
}
