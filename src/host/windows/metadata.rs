//! What is known of a file.
//!
//! It comes from an open handle. A directory's listing has no identities, and NTFS brings the sizes
//! and times in it up to date only lazily.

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

/// Files here have no permission bits, so [`stored_mode`] goes by their kind alone.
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
    /// Nothing for a stream, and where a file system has no identities.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        match metadata.0 {
            Subject::Stored { id, .. } => id,
            Subject::Stream(_) => None,
        }
    }

    /// Those without give every file a number with all bits clear, or all set.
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

    /// A junction is one too.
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

/// Of what `path` leads to.
pub fn metadata(path: &Path) -> io::Result<Metadata> {
    look_at(path, 0, || fs::metadata(path))
}

/// Of `path` itself, even if it is a link.
pub fn symlink_metadata(path: &Path) -> io::Result<Metadata> {
    look_at(path, FILE_FLAG_OPEN_REPARSE_POINT, || fs::symlink_metadata(path))
}

/// The same for a name in a listing.
pub fn entry_metadata(entry: &DirEntry) -> io::Result<Metadata> {
    look_at(&entry.path(), FILE_FLAG_OPEN_REPARSE_POINT, || entry.metadata())
}

/// `listed` stands in for a file that cannot be opened, which may yet be excluded.
fn look_at(
    path: &Path,
    flags: u32,
    listed: impl FnOnce() -> io::Result<fs::Metadata>,
) -> io::Result<Metadata> {
    // To open a pipe would use up a connection to it.
    if let Some(device) = device_named(path) {
        return Ok(Metadata(Subject::Stream(device)));
    }
    let mut options = OpenOptions::new();
    // Only with that flag can a directory be opened.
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

/// A file's length, since holes are not looked for.
pub fn size_on_disk(metadata: &Metadata) -> u64 {
    metadata.len()
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    matches!(metadata.0, Subject::Stream(Device::Pipe))
}

/// Whether it passes bytes on and does not keep them: a pipe, a console or the like.
pub fn is_stream(metadata: &Metadata) -> bool {
    matches!(metadata.0, Subject::Stream(_))
}
