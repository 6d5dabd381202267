//! Opening and reading files.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

use rustix::fs::SeekFrom;
use rustix::io::Errno;

/// Standard input as a file, without `std`'s buffer.
pub fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Opens a file to read.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Opens a file to read. If a pipe has replaced the file, this does not wait for a writer.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

/// Waits for an exclusive lock. The lock ends when the file is closed, and does not block readers.
pub fn lock(file: &File) -> io::Result<()> {
    file.lock()
}

/// Reads once at `offset`. On Windows this moves the file's position.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

/// Fills `buffer` from `offset` on. On Windows this moves the file's position.
pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

/// The first offset from `offset` on that is not in a hole of a sparse file, or `None` if only a
/// hole is left. If the file system cannot report holes, all of the file is data. This may move the
/// file's position.
pub fn next_data(file: &File, offset: u64) -> Option<u64> {
    match rustix::fs::seek(file, SeekFrom::Data(offset)) {
        Ok(found) => Some(found),
        Err(Errno::NXIO) => None,
        Err(_) => Some(offset),
    }
}
