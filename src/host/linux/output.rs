//! Creating and writing files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

use rustix::fs::{AtFlags, CWD, MemfdFlags, RenameFlags};

use super::access::Access;

/// Holds a link to each file that this process has open.
const OPEN_FILES: &str = "/proc/self/fd";

/// Standard output as a file, without `std`'s buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// Writes text to standard output.
pub fn print(text: &[u8]) -> io::Result<()> {
    let mut file = standard_output()?;
    file.write_all(text).and(close(file))
}

/// Whether `path` names an open file descriptor, as /dev/stdout does, even one of a regular file.
pub fn names_an_open_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", OPEN_FILES].iter().any(|name| path.starts_with(name))
}

/// Opens a stream for appending.
pub fn open_stream(path: &Path) -> io::Result<File> {
    if path == Path::new("/dev/stdout") {
        standard_output()
    } else {
        OpenOptions::new().append(true).open(path)
    }
}

/// Creates a file in `directory` that vanishes with this process unless [`give_name`] is called.
/// `None` means that the system cannot do so there.
pub fn create_unnamed(directory: &Path, access: Access) -> Option<File> {
    if !Path::new(OPEN_FILES).is_dir() {
        return None;
    }
    let mut options = OpenOptions::new();
    options.read(true).write(true).mode(access.mode_at_creation()).custom_flags(libc::O_TMPFILE);
    // File systems refuse O_TMPFILE with many different errors, so all are ignored. A real problem
    // shows up again when the caller creates a named file.
    options.open(directory).ok()
}

/// Creates a file that is on no disk. `None` means that the system cannot do so.
pub fn create_in_memory() -> Option<File> {
    rustix::fs::memfd_create("pack", MemfdFlags::CLOEXEC).ok().map(File::from)
}

/// Gives a file from [`create_unnamed`] the name `path`, which must be free.
pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
    let link = format!("{OPEN_FILES}/{}", file.as_raw_fd());
    Ok(rustix::fs::linkat(CWD, link, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Creates a file for reading and writing. It fails if `path` is taken.
pub fn create_new(path: &Path, access: Access) -> io::Result<File> {
    let mode = access.mode_at_creation();
    OpenOptions::new().read(true).write(true).create_new(true).mode(mode).open(path)
}

/// Whether `error` means that the file system does not support the operation.
pub fn is_refusal(error: &io::Error) -> bool {
    use libc::{EACCES, EINVAL, ENOSYS, EOPNOTSUPP, EPERM};
    matches!(error.raw_os_error(), Some(EACCES | EINVAL | ENOSYS | EOPNOTSUPP | EPERM))
}

/// Renames a file, and fails with `AlreadyExists` rather than replace another.
pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    let renamed = rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE);
    match renamed.map_err(io::Error::from) {
        Err(error) if is_refusal(&error) => {}
        outcome => return outcome,
    }
    if fs::hard_link(from, to).is_ok() {
        let _ = fs::remove_file(from);
        return Ok(());
    }
    // Any file system can reserve the name with an empty file, which is then safe to replace.
    File::create_new(to)?;
    fs::rename(from, to).or_else(|_| {
        // Some file systems rename only to a name that is free.
        fs::remove_file(to)?;
        fs::rename(from, to)
    })
}

/// Renames a file, and replaces any that has the name `to`.
pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// Waits until a file's bytes and metadata are on the disk, if its file system can tell.
pub fn sync(file: &File) -> io::Result<()> {
    unless_refused(file.sync_all())
}

/// Waits until a directory's names are on the disk, if its file system can tell and the user may
/// read the directory.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    unless_refused(File::open(directory).and_then(|directory| directory.sync_all()))
}

fn unless_refused(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

/// Closes a file that was written. With NFS or quotas, a failed write may be reported only here.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives the descriptor up, so nothing uses or closes it again.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Reports the errors that [`close`] would, but leaves the file open. Closing a duplicate
/// descriptor flushes the file too.
pub fn check_written(file: &File) -> io::Result<()> {
    close(file.try_clone()?)
}

/// Writes at `offset`. On Windows this moves the file's position.
pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}
