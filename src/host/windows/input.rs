//! Opening and reading files.

use std::fs::File;
use std::io;
use std::os::windows::fs::FileExt;
use std::os::windows::io::AsHandle;
use std::path::Path;

use windows_sys::Win32::Foundation::ERROR_DIRECTORY_NOT_SUPPORTED;

use super::calls;

/// Standard input as a file, without `std`'s buffer.
pub fn standard_input() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

/// Opens a file to read. For a directory, Windows reports "access denied", so that error is
/// replaced.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::PermissionDenied if path.is_dir() => {
            io::Error::from_raw_os_error(ERROR_DIRECTORY_NOT_SUPPORTED as i32)
        }
        _ => error,
    })
}

/// On Windows a pipe cannot replace a file, so opening never waits.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    open(path)
}

/// Waits for an exclusive lock. The lock ends when the file is closed, and does not block readers.
pub fn lock(file: &File) -> io::Result<()> {
    // Other processes cannot read a locked byte, so lock one that is beyond the end of any file.
    calls::lock_byte(file, 1 << 62)
}

/// Reads once at `offset`. This moves the file's position.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buffer, offset)
}

/// Fills `buffer` from `offset` on. This moves the file's position.
pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    let mut filled = 0;
    while filled < buffer.len() {
        match read_at(file, &mut buffer[filled..], offset + filled as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => filled += count,
        }
    }
    Ok(())
}

/// Sparse files are rare on Windows. Their holes are read as zeros, which gives the same archive.
pub fn next_data(_: &File, offset: u64) -> Option<u64> {
    Some(offset)
}
