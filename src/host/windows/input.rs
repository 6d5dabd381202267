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

/// Opens a file to read. Windows would refuse a directory as if for want of permission.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::PermissionDenied if path.is_dir() => {
            io::Error::from_raw_os_error(ERROR_DIRECTORY_NOT_SUPPORTED as i32)
        }
        _ => error,
    })
}

/// No pipe can take a file's place here.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    open(path)
}

/// Waits for the exclusive lock, which ends when the file is closed and keeps no reader out.
pub fn lock(file: &File) -> io::Result<()> {
    // Nobody else could read what is locked, so this byte is beyond any file's end.
    calls::lock_byte(file, 1 << 62)
}

/// Reads once at `offset`. The file's own position moves.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buffer, offset)
}

/// Fills `buffer` from `offset` on. The file's own position moves.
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

/// Few files have holes here, so theirs are read as zeros, which gives the same archive.
pub fn next_data(_: &File, offset: u64) -> Option<u64> {
    Some(offset)
}
