//! Creating and writing files.

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{AtFlags, CWD};
use tempfile::NamedTempFile;

/// Holds a link to each file that this process has open.
const OPEN_FILES: &str = "/proc/self/fd";

/// Who may do what with a new file. The umask narrows it.
#[derive(Clone, Copy)]
pub struct Access {
    mode: u32,
}

impl Access {
    /// For a file that is read and written.
    pub const DATA: Self = Self { mode: 0o666 };
    /// For a file that is run too.
    pub const PROGRAM: Self = Self { mode: 0o777 };

    /// What an existing file allows.
    pub fn of(metadata: &Metadata) -> Self {
        Self { mode: metadata.mode() & 0o777 }
    }
}

/// Standard output as a file, without `std`'s buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// Whether `path` stands for something that this process has open, even if that is a plain file.
pub fn names_an_open_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", OPEN_FILES].iter().any(|name| path.starts_with(name))
}

/// Opens a stream, to write after whatever it has been given already.
pub fn open_stream(path: &Path) -> io::Result<File> {
    if path == Path::new("/dev/stdout") {
        standard_output()
    } else {
        OpenOptions::new().append(true).open(path)
    }
}

/// Creates a file in `directory` that vanishes with this process unless [`give_name`] is called.
/// `None` means that the system cannot do so there.
pub fn create_unnamed(directory: &Path, access: Access) -> io::Result<Option<File>> {
    if !Path::new(OPEN_FILES).is_dir() {
        return Ok(None);
    }
    let mut options = OpenOptions::new();
    options.read(true).write(true).mode(access.mode).custom_flags(libc::O_TMPFILE);
    match options.open(directory) {
        Ok(file) => Ok(Some(file)),
        Err(error) => match error.kind() {
            // The answers of file systems and kernels that lack O_TMPFILE.
            ErrorKind::Unsupported | ErrorKind::IsADirectory | ErrorKind::InvalidInput => Ok(None),
            _ => Err(error),
        },
    }
}

/// Gives a file from [`create_unnamed`] the name `path`, which must be free.
pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
    let link = format!("{OPEN_FILES}/{}", file.as_raw_fd());
    Ok(rustix::fs::linkat(CWD, link, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Creates a file in `directory` under a fresh name that starts with `prefix`.
pub fn create_temporary(
    directory: &Path,
    prefix: &str,
    access: Access,
) -> io::Result<NamedTempFile> {
    let permissions = Permissions::from_mode(access.mode);
    tempfile::Builder::new().prefix(prefix).permissions(permissions).tempfile_in(directory)
}

/// Writes at `offset`. The file's own position stays where it is.
pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}
