//! An open directory, and the operations on its entries.

use alloc::vec::Vec;
use core::ops::Deref;

use super::file::File;
use super::handle::Handle;
use super::lookup::{CURRENT, OpenOptions, is_the_directory_itself, open, with_whole_path};
use super::path::without_verbatim_prefix;
use super::retry::{LONG, MEDIUM, Patience, SHORT, is_held_open};
use crate::os::status::{Kind, Status};
use crate::os::windows::api::*;
use crate::os::windows::error::{Error, Result, check};
use crate::os::windows::security::{PRIVATE, UNLISTED};
use crate::os::windows::wide::{append_utf8, path_from};
use crate::time::Time;

pub struct Directory(Handle);

/// The working directory. Its methods take a whole path as the name.
pub static CURRENT_DIRECTORY: Directory = Directory(Handle(CURRENT));

/// The ways to open a file. Only `Read` and `ReadStream` follow a symlink in the last component.
#[derive(Clone, Copy)]
pub enum Access {
    Read,
    ReadInPlace,
    ReadStream,
    Write,
    /// Creates a file. Fails if the name exists.
    Create,
    CreateProgram,
    /// Reads and writes a file, and creates it if it is missing.
    OpenOrCreate,
}

const LOOK_UP: u32 = FILE_TRAVERSE | FILE_READ_ATTRIBUTES;

impl Directory {
    #[inline(never)]
    pub fn open(&self, name: &[u8], access: Access) -> Result<File> {
        // A cloud drive's file is a reparse point, which must be followed to read the contents.
        let follows_cloud_files = matches!(access, Access::ReadInPlace);
        let writing = FILE_WRITE_DATA | FILE_WRITE_ATTRIBUTES;
        let (access, disposition, options) = match access {
            Access::Read | Access::ReadStream => (FILE_READ_DATA, FILE_OPEN, 0),
            Access::ReadInPlace => (FILE_READ_DATA, FILE_OPEN, FILE_OPEN_REPARSE_POINT),
            Access::Write => (writing, FILE_OPEN, FILE_OPEN_REPARSE_POINT),
            Access::Create | Access::CreateProgram => {
                (writing, FILE_CREATE, FILE_OPEN_REPARSE_POINT)
            }
            Access::OpenOrCreate => {
                (writing | FILE_READ_DATA, FILE_OPEN_IF, FILE_OPEN_REPARSE_POINT)
            }
        };
        let options = options | FILE_NON_DIRECTORY_FILE;
        let how = OpenOptions {
            disposition,
            options,
            ..OpenOptions::no_follow(access | FILE_READ_ATTRIBUTES)
        };
        let file = self.open_with_retries(name, how)?;
        if follows_cloud_files && file.is_cloud_file() {
            return self.open(name, Access::Read);
        }
        Ok(File(file))
    }

    pub fn open_despite_mode(&self, name: &[u8], access: Access) -> Result<File> {
        self.open(name, access)
    }

    pub(in crate::os) fn open_with_retries(&self, name: &[u8], how: OpenOptions) -> Result<Handle> {
        self.open_within(&LONG, name, how)
    }

    #[inline(never)]
    pub(super) fn open_within(
        &self,
        patience: &Patience,
        name: &[u8],
        how: OpenOptions,
    ) -> Result<Handle> {
        let mut opened = Err(Error::IN_USE);
        let _ = patience.retry(is_held_open, &mut || {
            opened = open(self.raw(), name, how);
            opened.as_ref().map(drop).map_err(|error| *error)
        });
        opened
    }

    #[inline(never)]
    fn open_unless_link(&self, name: &[u8], access: u32) -> Result<Self> {
        let how = OpenOptions {
            options: FILE_DIRECTORY_FILE | FILE_OPEN_REPARSE_POINT,
            ..OpenOptions::no_follow(access)
        };
        let handle = open(self.raw(), name, how)?;
        if handle.is_a_link() || self.raw() == CURRENT && self.is_a_link_by_path(name, &handle) {
            Err(Error::NOT_A_DIRECTORY)
        } else {
            Ok(Self(handle))
        }
    }

    /// Opens a directory to look up names in it. Refuses a junction or a symlink.
    pub fn enter(&self, name: &[u8]) -> Result<Self> {
        self.open_unless_link(name, LOOK_UP)
    }

    /// Like [`Self::enter`], but follows a final link. For paths that the user chose.
    #[inline(never)]
    pub fn follow(&self, path: &[u8]) -> Result<Self> {
        open(
            self.raw(),
            path,
            OpenOptions { options: FILE_DIRECTORY_FILE, ..OpenOptions::no_follow(LOOK_UP) },
        )
        .map(Self)
    }

    /// Opens a directory so that it can also be listed and, if the user may, changed.
    pub fn open_directory(&self, name: &[u8]) -> Result<Self> {
        match self.open_unless_link(name, LOOK_UP | FILE_READ_DATA | FILE_WRITE_ATTRIBUTES) {
            Err(Error::ACCESS) => self.open_unless_link(name, LOOK_UP | FILE_READ_DATA),
            outcome => outcome,
        }
    }

    /// Describes `name` itself, even if it is a link.
    #[inline(never)]
    pub fn status_of(&self, name: &[u8]) -> Result<Status> {
        let own = open(self.raw(), name, OpenOptions::no_follow(FILE_READ_ATTRIBUTES))?;
        let status = own.status()?;
        let is_a_link =
            own.is_a_link() || status.kind == Kind::Directory && self.is_a_link_by_path(name, &own);
        Ok(if is_a_link { Status { kind: Kind::Symlink, ..status } } else { status })
    }

    /// Wine reports a symlink of the host system only when it is queried by its full path.
    #[inline(never)]
    fn is_a_link_by_path(&self, name: &[u8], opened: &Handle) -> bool {
        if is_the_directory_itself(name) {
            return false;
        }
        let mut record = NetworkOpen::default();
        // SAFETY: the name outlives the call.
        let _ = with_whole_path(self.raw(), name, &mut |object| unsafe {
            NtQueryFullAttributesFile(&object, &mut record)
        });
        record.attributes & FILE_ATTRIBUTE_REPARSE_POINT != 0 && !opened.is_cloud_file()
    }

    /// A directory created in an open directory inherits its access rights. A directory created by
    /// path is [`PRIVATE`] if `mode` is 0700, and [`UNLISTED`] if it is 0711.
    #[inline(never)]
    pub fn make_directory(&self, name: &[u8], mode: u16) -> Result<()> {
        let security = match mode {
            0o700 if self.raw() == CURRENT => PRIVATE.as_ptr(),
            0o711 if self.raw() == CURRENT => UNLISTED.as_ptr(),
            _ => core::ptr::null(),
        };
        let how = OpenOptions {
            disposition: FILE_CREATE,
            options: FILE_DIRECTORY_FILE,
            security,
            ..OpenOptions::no_follow(FILE_READ_ATTRIBUTES)
        };
        // For the root of a drive or a network share, the error is not "already exists".
        open(self.raw(), name, how)
            .map(drop)
            .map_err(|error| if self.status_of(name).is_ok() { Error::EXISTS } else { error })
    }

    /// Removes anything but a directory. For a junction, it removes the link and not the target.
    pub fn remove_file(&self, name: &[u8]) -> Result<()> {
        if self.status_of(name)?.kind == Kind::Directory {
            Err(Error::IS_DIRECTORY)
        } else {
            // A program's file stays mapped for a moment after the program has ended.
            MEDIUM.retry(|error| error == Error::ACCESS, &mut || self.remove(name, &LONG))
        }
    }

    pub fn remove_directory(&self, name: &[u8]) -> Result<()> {
        if self.status_of(name)?.kind == Kind::Directory {
            // What holds a directory is most often a process that works in it, and may do so for long.
            self.remove(name, &SHORT)
        } else {
            Err(Error::NOT_A_DIRECTORY)
        }
    }

    #[inline(never)]
    pub(super) fn remove(&self, name: &[u8], patience: &Patience) -> Result<()> {
        const AT_ONCE_EVEN_IF_READ_ONLY: u32 = 0x13;
        let entry = self.open_within(patience, name, OpenOptions::no_follow(DELETE))?;
        if let outcome @ (Ok(()) | Err(Error::NOT_EMPTY)) =
            entry.set(Information::DispositionEx, &AT_ONCE_EVEN_IF_READ_ONLY)
        {
            return outcome;
        }
        // FAT, network shares and early releases of Windows 10 support only the older class.
        match entry.set(Information::Disposition, &true) {
            Err(Error::ACCESS) => {
                let writable = Basic { attributes: FILE_ATTRIBUTE_NORMAL, ..Basic::default() };
                open(self.raw(), name, OpenOptions::no_follow(FILE_WRITE_ATTRIBUTES))?
                    .set(Information::Basic, &writable)?;
                entry.set(Information::Disposition, &true)
            }
            outcome => outcome,
        }
    }

    /// Waits until a file's contents, or a directory's names, would survive a power cut.
    pub fn sync_entry(&self, name: &[u8]) -> Result<()> {
        // For a directory, this is the right to add a file.
        match self.open_with_retries(name, OpenOptions::no_follow(FILE_WRITE_DATA))?.sync() {
            // Wine and some network shares cannot flush a directory.
            Err(_) if name == b"." => Ok(()),
            outcome => outcome,
        }
    }

    /// Whether some process has the file `name` open for writing.
    pub fn is_being_written(&self, name: &[u8]) -> bool {
        let sharing = FILE_SHARE_READ | FILE_SHARE_DELETE;
        let how = OpenOptions { sharing, ..OpenOptions::no_follow(FILE_READ_DATA) };
        matches!(open(self.raw(), name, how), Err(Error::IN_USE))
    }

    pub fn set_directory_mode(&self, _: &[u8], _: u16) -> Result<()> {
        Ok(())
    }

    pub fn set_modified_of(&self, name: &[u8], time: Time) -> Result<()> {
        open(self.raw(), name, OpenOptions::no_follow(FILE_WRITE_ATTRIBUTES))?.set_modified(time)
    }

    /// Most users may not create symlinks, so pack creates none for any user.
    pub fn make_symlink(&self, _: &[u8], _: &[u8]) -> Result<()> {
        Err(Error::UNSUPPORTED)
    }

    pub fn read_symlink(&self, _: &[u8]) -> Result<Vec<u8>> {
        Err(Error::EXISTS)
    }

    /// Calls `visit` with each name except `.` and `..`. Stops silently at a read error.
    pub fn each_name(&self, visit: &mut dyn FnMut(&[u8])) {
        // The offsets of the fields of `FILE_NAMES_INFORMATION`, in units of two bytes.
        const NEXT_AT: usize = 0;
        const LENGTH_AT: usize = 4;
        const NAME_AT: usize = 6;
        #[repr(align(8))]
        struct Records([u16; 2048]);
        let (mut records, mut name) = (Records([0; _]), Vec::new());
        loop {
            let (start, length) = (records.0.as_mut_ptr().cast(), size_of::<Records>() as u32);
            // SAFETY: the function writes within `records`, and is done when it returns.
            let status = unsafe {
                NtQueryDirectoryFile(
                    self.raw(),
                    0,
                    0,
                    0,
                    &mut [0; 2],
                    start,
                    length,
                    Information::Names,
                    false,
                    0,
                    false,
                )
            };
            if check(status).is_err() {
                return;
            }
            let mut record = &records.0[..];
            loop {
                name.clear();
                append_utf8(&mut name, &record[NAME_AT..][..usize::from(record[LENGTH_AT] / 2)]);
                if !matches!(&name[..], b"." | b"..") {
                    visit(&name);
                }
                match usize::from(record[NEXT_AT] / 2) {
                    0 => break,
                    next => record = &record[next..],
                }
            }
        }
    }

    /// The directory's path; empty for the current directory.
    pub(in crate::os) fn path(&self) -> Vec<u8> {
        // SAFETY: the function writes at most as many units as it is told.
        without_verbatim_prefix(&path_from(&|out, capacity| unsafe {
            GetFinalPathNameByHandleW(self.raw(), out, capacity, 0)
        }))
    }
}

impl Deref for Directory {
    type Target = Handle;

    #[inline(always)]
    fn deref(&self) -> &Handle {
        &self.0
    }
}

/// Opens the running program, which is at `path`.
pub fn open_own_file(path: &[u8]) -> Result<File> {
    CURRENT_DIRECTORY.open(path, Access::Read)
}
