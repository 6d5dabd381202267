//! Creating and writing files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::time::Duration;

use pack_core::os;
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, GENERIC_READ, GENERIC_WRITE,
};
use windows_sys::Win32::Storage::FileSystem::{DELETE, FILE_FLAG_BACKUP_SEMANTICS};

use super::access::Access;
use super::calls;
pub use super::calls::close;
use super::names::device_named;

const TEMPORARY_PREFIX: &str = ".pack-";

/// The pauses between retries. A virus scanner may hold a new file open for a short time.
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

/// Whether `path` names a device or a pipe, such as `NUL`, and not a file in a directory.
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
    // Opened here, because `tempfile` would mark it as a file that need not reach the disk.
    let made = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(directory, |path| options.open(path));
    let (file, mut path) = made.ok()?.into_parts();
    // Some file servers refuse writes to a file that is marked for deletion, so try one.
    let is_usable = calls::set_delete_on_close(&file, true)
        .and_then(|()| write_all_at(&file, &[0], 0))
        .and_then(|()| file.set_len(0))
        .and_then(|()| io::Seek::rewind(&mut &file))
        .is_ok();
    path.disable_cleanup(is_usable);
    is_usable.then_some(file)
}

/// Windows has no file that is on no disk.
pub fn create_in_memory() -> Option<File> {
    None
}

/// Gives a file from [`create_unnamed`] the name `path`, which must be free.
pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
    calls::set_delete_on_close(file, false)?;
    calls::rename_open(file, path).inspect_err(|_| _ = calls::set_delete_on_close(file, true))
}

/// Creates a file for reading and writing. It fails if `path` is taken.
pub fn create_new(path: &Path, _: Access) -> io::Result<File> {
    File::create_new(path)
}

/// Whether `error` means that the file system does not support the operation.
pub fn is_refusal(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|number| os::Error::new(number as u32).is_unsupported())
}

/// Renames a file, and fails with `AlreadyExists` rather than replace another.
pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    with_retries(|| calls::rename(from, to))
}

/// Renames a file, and replaces any that has the name `to`.
pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    with_retries(|| match fs::rename(from, to) {
        Err(error) if may_be_open_elsewhere(&error) && to.is_file() => replace_open_file(from, to),
        outcome => outcome,
    })
}

/// Only NTFS can replace an open file, and `pack add` has the archive open. On other file systems,
/// the old file must be renamed first.
fn replace_open_file(from: &Path, to: &Path) -> io::Result<()> {
    // A running program could be renamed too, but then not removed. This open fails for such a
    // file.
    OpenOptions::new().write(true).access_mode(GENERIC_WRITE | DELETE).open(to)?;
    let aside = from.with_added_extension("old");
    calls::rename(to, &aside)?;
    if let Err(error) = calls::rename(from, to) {
        return with_retries(|| calls::rename(&aside, to)).and(Err(error));
    }
    // The new name must be on the disk before the old file goes.
    sync_directory(&aside.with_file_name("."))?;
    let _ = fs::remove_file(aside);
    Ok(())
}

/// Whether the error can be caused by another program that has the file open.
fn may_be_open_elsewhere(error: &io::Error) -> bool {
    let number = error.raw_os_error().map(|number| number as u32);
    matches!(number, Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
}

fn with_retries(attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for pause in PAUSES_IN_MILLISECONDS {
        match attempt() {
            Err(error) if may_be_open_elsewhere(&error) => {
                std::thread::sleep(Duration::from_millis(pause))
            }
            outcome => return outcome,
        }
    }
    attempt()
}

/// Waits until a file's bytes and metadata are on the disk, if its file system can tell.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

/// Waits until a directory's names are on the disk. Windows does not promise that a directory can be
/// flushed, and file servers refuse with various errors, so all errors are ignored.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    let mut options = OpenOptions::new();
    // Only a handle with the right to write can be flushed.
    options.write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
    let _ = options.open(directory).and_then(|directory| directory.sync_all());
    Ok(())
}

/// On Windows a full disk fails the write itself, so there is nothing to check later.
pub fn check_written(_: &File) -> io::Result<()> {
    Ok(())
}

/// Writes at `offset`. This moves the file's position.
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
