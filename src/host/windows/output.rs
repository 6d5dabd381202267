//! Creating and writing files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::time::Duration;

use pack_core::os;
use tempfile::NamedTempFile;
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, GENERIC_READ, GENERIC_WRITE,
};
use windows_sys::Win32::Storage::FileSystem::DELETE;

use super::access::Access;
use super::calls;
pub use super::calls::close;
use super::names::device_named;

const TEMPORARY_PREFIX: &str = ".pack-";

/// The pauses between tries while a virus scanner may have a file open.
const PAUSES_IN_MILLISECONDS: [u64; 5] = [10, 40, 150, 400, 900];

/// Standard output as a file, without `std`'s buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

/// Writes text to standard output. A console gets characters, whatever its code page.
pub fn print(text: &[u8]) -> io::Result<()> {
    let mut console = io::stdout();
    if !console.is_terminal() {
        return standard_output()?.write_all(text);
    }
    console.write_all(String::from_utf8_lossy(text).as_bytes())?;
    console.flush()
}

/// Whether `path` stands for a stream, whatever the directory holds.
pub fn names_an_open_stream(path: &Path) -> bool {
    device_named(path).is_some()
}

pub fn open_stream(path: &Path) -> io::Result<File> {
    OpenOptions::new().write(true).open(path)
}

/// Creates a file in `directory` that vanishes with this process unless [`give_name`] is called.
/// `None` means that the system cannot do so there.
pub fn create_unnamed(directory: &Path, _: Access) -> Option<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true).access_mode(GENERIC_READ | GENERIC_WRITE | DELETE);
    let (file, mut path) = create_with(directory, TEMPORARY_PREFIX, &options).ok()?.into_parts();
    // Some servers let nothing be written to a file that is to be removed.
    let is_usable = calls::set_removal(&file, true)
        .and_then(|()| write_all_at(&file, &[0], 0))
        .and_then(|()| file.set_len(0))
        .and_then(|()| io::Seek::rewind(&mut &file))
        .is_ok();
    path.disable_cleanup(is_usable);
    is_usable.then_some(file)
}

/// Gives a file from [`create_unnamed`] the name `path`, which must be free.
pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
    calls::set_removal(file, false)?;
    calls::rename_open(file, path).inspect_err(|_| _ = calls::set_removal(file, true))
}

/// Creates a file in `directory` under a fresh name that starts with `prefix`.
pub fn create_temporary(directory: &Path, prefix: &str, _: Access) -> io::Result<NamedTempFile> {
    create_with(directory, prefix, OpenOptions::new().read(true).write(true).create_new(true))
}

/// Opened here, because tempfile would mark the file as one that need not reach the disk.
fn create_with(directory: &Path, prefix: &str, options: &OpenOptions) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(prefix).make_in(directory, |path| options.open(path))
}

/// Whether `error` is how a file system says that it lacks an operation.
pub fn is_refusal(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|number| os::Error::new(number as u32).is_unsupported())
}

/// Renames a file, and fails with `AlreadyExists` rather than replace another.
pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| calls::rename(from, to))
}

/// Renames a file, and replaces any that has the name `to`.
pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| match fs::rename(from, to) {
        Err(error) if is_in_the_way(&error) && to.is_file() => replace_open_file(from, to),
        outcome => outcome,
    })
}

/// Only NTFS replaces a file that is open, as an archive is while it is added to. Elsewhere the old
/// file has to step aside first.
fn replace_open_file(from: &Path, to: &Path) -> io::Result<()> {
    // A running program could step aside too, but then not be removed. This refuses it.
    OpenOptions::new().write(true).access_mode(GENERIC_WRITE | DELETE).open(to)?;
    let aside = from.with_added_extension("old");
    calls::rename(to, &aside)?;
    if let Err(error) = calls::rename(from, to) {
        return patiently(|| calls::rename(&aside, to)).and(Err(error));
    }
    let _ = fs::remove_file(aside);
    Ok(())
}

/// Whether another program's handle can be the cause.
fn is_in_the_way(error: &io::Error) -> bool {
    let number = error.raw_os_error().map(|number| number as u32);
    matches!(number, Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
}

fn patiently(attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for pause in PAUSES_IN_MILLISECONDS {
        match attempt() {
            Err(error) if is_in_the_way(&error) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// A full disk fails the write itself here, so there is nothing more to learn.
pub fn check_written(_: &File) -> io::Result<()> {
    Ok(())
}

/// Writes at `offset`. The file's own position moves.
pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    let mut written = 0;
    while written < bytes.len() {
        match file.seek_write(&bytes[written..], offset + written as u64)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => written += count,
        }
    }
    Ok(())
}
