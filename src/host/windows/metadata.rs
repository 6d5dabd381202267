//! File metadata: identity, kind, time and size.
//!
//! The metadata comes from an open handle. A directory listing has no file IDs, and on NTFS its
//! sizes and times can be out of date.

use std::fs::{self, DirEntry, File, FileTimes, OpenOptions};
use std::io;
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use pack_core::time::Time;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_READ_ATTRIBUTES, FILE_TYPE_CHAR,
    FILE_TYPE_PIPE,
};

use super::calls;
use super::names::{Device, device_named};

/// Windows files have no Unix permission bits, so [`stored_mode`] depends only on the kind of file.
pub const HAS_MODES: bool = false;

pub struct Metadata(Subject);

enum Subject {
    Stored { own: fs::Metadata, id: Option<FileId>, names: u32 },
    Stream(Device),
}

/// A file's identity on this machine, which all its names share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    volume: u64,
    number: [u8; 16],
}

impl FileId {
    /// `None` for a stream, and on a file system without file IDs.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        match metadata.0 {
            Subject::Stored { id, .. } => id,
            Subject::Stream(_) => None,
        }
    }

    /// File systems without file IDs give every file a number with all bits clear or all bits set.
    fn new(volume: u64, number: u128) -> Option<Self> {
        let is_known = ![0, u64::MAX.into(), u128::MAX].contains(&number);
        is_known.then(|| Self { volume, number: number.to_le_bytes() })
    }
}

impl Metadata {
    fn stored(&self) -> Option<&fs::Metadata> {
        match &self.0 {
            Subject::Stored { own, .. } => Some(own),
            Subject::Stream(_) => None,
        }
    }

    pub fn is_file(&self) -> bool {
        self.stored().is_some_and(fs::Metadata::is_file)
    }

    pub fn is_dir(&self) -> bool {
        self.stored().is_some_and(fs::Metadata::is_dir)
    }

    /// A junction counts as a symlink.
    pub fn is_symlink(&self) -> bool {
        self.stored().is_some_and(fs::Metadata::is_symlink)
    }

    pub fn len(&self) -> u64 {
        self.stored().map_or(0, fs::Metadata::len)
    }

    pub(super) fn times(&self) -> Option<FileTimes> {
        let own = self.stored()?;
        Some(FileTimes::new().set_accessed(own.accessed().ok()?).set_modified(own.modified().ok()?))
    }
}

pub fn file_metadata(file: &File) -> io::Result<Metadata> {
    Ok(Metadata(match calls::file_type(file) {
        FILE_TYPE_PIPE => Subject::Stream(Device::Pipe),
        FILE_TYPE_CHAR => Subject::Stream(Device::Other),
        _ => {
            let short = calls::information(file)?;
            let id = match calls::long_identity(file) {
                Ok(long) => FileId::new(
                    long.VolumeSerialNumber,
                    u128::from_le_bytes(long.FileId.Identifier),
                ),
                Err(_) => FileId::new(
                    short.dwVolumeSerialNumber.into(),
                    u128::from(short.nFileIndexHigh) << 32 | u128::from(short.nFileIndexLow),
                ),
            };
            Subject::Stored { own: file.metadata()?, id, names: short.nNumberOfLinks }
        }
    }))
}

/// The metadata of the file at `path`, following symlinks.
pub fn metadata(path: &Path) -> io::Result<Metadata> {
    read_metadata(path, 0, || fs::metadata(path))
}

/// The metadata of `path` itself, without following a symlink.
pub fn symlink_metadata(path: &Path) -> io::Result<Metadata> {
    read_metadata(path, FILE_FLAG_OPEN_REPARSE_POINT, || fs::symlink_metadata(path))
}

/// The metadata of a directory entry, without following a symlink.
pub fn entry_metadata(entry: &DirEntry) -> io::Result<Metadata> {
    read_metadata(&entry.path(), FILE_FLAG_OPEN_REPARSE_POINT, || entry.metadata())
}

/// If the file cannot be opened, `listed` supplies the metadata. That must not be an error yet,
/// because the user may have excluded the file.
fn read_metadata(
    path: &Path,
    flags: u32,
    listed: impl FnOnce() -> io::Result<fs::Metadata>,
) -> io::Result<Metadata> {
    // Opening a named pipe would use up one of its connections.
    if let Some(device) = device_named(path) {
        return Ok(Metadata(Subject::Stream(device)));
    }
    let mut options = OpenOptions::new();
    // A directory can be opened only with FILE_FLAG_BACKUP_SEMANTICS.
    options.access_mode(FILE_READ_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags);
    match options.open(path) {
        Ok(file) => file_metadata(&file),
        Err(_) => Ok(Metadata(Subject::Stored { own: listed()?, id: None, names: 1 })),
    }
}

/// Whether a file has hard links.
pub fn has_other_names(metadata: &Metadata) -> bool {
    matches!(metadata.0, Subject::Stored { names: 2.., .. })
}

/// The permission bits that an archive stores: those that are usual on Linux.
pub fn stored_mode(metadata: &Metadata) -> u16 {
    if metadata.is_symlink() {
        0o777
    } else if metadata.is_dir() {
        0o755
    } else {
        0o644
    }
}

/// Whether `path` is a file that can be run.
pub fn is_program(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["exe", "com", "bat", "cmd"].iter().any(|it| extension.eq_ignore_ascii_case(it))
        && path.is_file()
}

pub fn modified(metadata: &Metadata) -> Time {
    // Windows counts in tenths of microseconds, from 1601.
    const TICKS_A_SECOND: u64 = 10_000_000;
    const SECONDS_BEFORE_1970: i64 = 11_644_473_600;
    let ticks = metadata.stored().map_or(0, MetadataExt::last_write_time);
    Time {
        seconds: (ticks / TICKS_A_SECOND) as i64 - SECONDS_BEFORE_1970,
        nanoseconds: (ticks % TICKS_A_SECOND * 100) as i64,
    }
}

/// The file's length, because holes are not detected on Windows.
pub fn size_on_disk(metadata: &Metadata) -> u64 {
    metadata.len()
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    matches!(metadata.0, Subject::Stream(Device::Pipe))
}

/// Whether the file is a pipe or a device, such as the console.
pub fn is_stream(metadata: &Metadata) -> bool {
    matches!(metadata.0, Subject::Stream(_))
}
