//! Open directories, and what can be done to the names in them.

use alloc::vec::Vec;
use core::ops::Deref;

use super::api::*;
use super::error::{Error, Result, check};
use super::file::File;
use super::handle::Handle;
use super::lookup::{CURRENT, Opening, once_unloaded, open, patiently, with_whole_path};
use super::path::usual;
use super::wide::{append_narrow, path_from};
use crate::os::status::{Kind, Status};
use crate::time::Time;

pub struct Directory(Handle);

/// Where paths are looked up from.
pub static CURRENT_DIRECTORY: Directory = Directory(Handle(CURRENT));

/// The ways to open a file. Only `Read` and `ReadStream` go through a final symlink.
#[derive(Clone, Copy)]
pub enum Access {
    Read,
    ReadInPlace,
    ReadStream,
    Write,
    /// Makes a file, and fails if the name is taken.
    Create,
    CreateProgram,
    /// Reads and writes a file, which is made if it is missing.
    Share,
}

const LOOK_UP: u32 = FILE_TRAVERSE | FILE_READ_ATTRIBUTES;

impl Directory {
    #[inline(never)]
    pub fn open(&self, name: &[u8], access: Access) -> Result<File> {
        // The bytes of a cloud drive's file are behind its reparse point.
        let follows_placeholders = matches!(access, Access::ReadInPlace);
        let writing = FILE_WRITE_DATA | FILE_WRITE_ATTRIBUTES;
        let (access, disposition, options) = match access {
            Access::Read | Access::ReadStream => (FILE_READ_DATA, FILE_OPEN, 0),
            Access::ReadInPlace => (FILE_READ_DATA, FILE_OPEN, FILE_OPEN_REPARSE_POINT),
            Access::Write => (writing, FILE_OPEN, FILE_OPEN_REPARSE_POINT),
            Access::Create | Access::CreateProgram => {
                (writing, FILE_CREATE, FILE_OPEN_REPARSE_POINT)
            }
            Access::Share => (writing | FILE_READ_DATA, FILE_OPEN_IF, FILE_OPEN_REPARSE_POINT),
        };
        let options = options | FILE_NON_DIRECTORY_FILE;
        let how =
            Opening { disposition, options, ..Opening::itself(access | FILE_READ_ATTRIBUTES) };
        let file = self.open_patiently(name, how)?;
        if follows_placeholders && file.is_a_placeholder() {
            return self.open(name, Access::Read);
        }
        Ok(File(file))
    }

    pub fn open_despite_mode(&self, name: &[u8], access: Access) -> Result<File> {
        self.open(name, access)
    }

    #[inline(never)]
    pub(super) fn open_patiently(&self, name: &[u8], how: Opening) -> Result<Handle> {
        let mut opened = Err(Error::IN_USE);
        let _ = patiently(|error| error == Error::IN_USE, &mut || {
            opened = open(self.raw(), name, how);
            opened.as_ref().map(drop).map_err(|error| *error)
        });
        opened
    }

    #[inline(never)]
    fn open_real(&self, name: &[u8], access: u32) -> Result<Self> {
        let how = Opening {
            options: FILE_DIRECTORY_FILE | FILE_OPEN_REPARSE_POINT,
            ..Opening::itself(access)
        };
        let handle = open(self.raw(), name, how)?;
        if handle.is_a_link() || self.raw() == CURRENT && self.is_a_link_by_path(name, &handle) {
            Err(Error::NOT_A_DIRECTORY)
        } else {
            Ok(Self(handle))
        }
    }

    /// Opens a directory to look up names in. A junction or a symlink is none.
    pub fn enter(&self, name: &[u8]) -> Result<Self> {
        self.open_real(name, LOOK_UP)
    }

    /// As [`Self::enter`], for a path that the user chose and that may end in a link.
    #[inline(never)]
    pub fn follow(&self, path: &[u8]) -> Result<Self> {
        open(self.raw(), path, Opening { options: FILE_DIRECTORY_FILE, ..Opening::itself(LOOK_UP) })
            .map(Self)
    }

    /// Opens a directory to list or change it too.
    pub fn open_directory(&self, name: &[u8]) -> Result<Self> {
        self.open_real(name, LOOK_UP | FILE_READ_DATA | FILE_WRITE_ATTRIBUTES)
    }

    /// Describes `name` itself, even if it is a link.
    #[inline(never)]
    pub fn status_of(&self, name: &[u8]) -> Result<Status> {
        let own = open(self.raw(), name, Opening::itself(FILE_READ_ATTRIBUTES))?;
        let status = own.status()?;
        let is_a_link =
            own.is_a_link() || status.kind == Kind::Directory && self.is_a_link_by_path(name, &own);
        Ok(if is_a_link { Status { kind: Kind::Symlink, ..status } } else { status })
    }

    /// Wine shows a symlink of its host only to those who ask by a whole path.
    #[inline(never)]
    fn is_a_link_by_path(&self, name: &[u8], opened: &Handle) -> bool {
        let mut facts = Facts::default();
        // SAFETY: the name outlives the call.
        let _ = with_whole_path(self.raw(), name, &mut |object| unsafe {
            NtQueryFullAttributesFile(&object, &mut facts)
        });
        facts.attributes & FILE_ATTRIBUTE_REPARSE_POINT != 0 && !opened.is_a_placeholder()
    }

    /// Within a tree, a directory inherits who may use it. One at a path of its own is private if
    /// `mode` is.
    #[inline(never)]
    pub fn make_directory(&self, name: &[u8], mode: u16) -> Result<()> {
        let is_private = self.raw() == CURRENT && mode & 0o077 == 0;
        let how = Opening {
            access: FILE_READ_ATTRIBUTES,
            disposition: FILE_CREATE,
            options: FILE_DIRECTORY_FILE,
            is_private,
        };
        // A drive or a share answers in its own way that it is there.
        open(self.raw(), name, how)
            .map(drop)
            .map_err(|error| if self.status_of(name).is_ok() { Error::EXISTS } else { error })
    }

    /// Removes anything but a directory. A junction goes, and what it leads to stays.
    pub fn remove_file(&self, name: &[u8]) -> Result<()> {
        if self.status_of(name)?.kind == Kind::Directory {
            Err(Error::IS_DIRECTORY)
        } else {
            once_unloaded(&mut || self.remove(name))
        }
    }

    pub fn remove_directory(&self, name: &[u8]) -> Result<()> {
        if self.status_of(name)?.kind == Kind::Directory {
            self.remove(name)
        } else {
            Err(Error::NOT_A_DIRECTORY)
        }
    }

    #[inline(never)]
    fn remove(&self, name: &[u8]) -> Result<()> {
        const AT_ONCE_EVEN_IF_READ_ONLY: u32 = 0x13;
        let doomed = self.open_patiently(name, Opening::itself(DELETE))?;
        if let outcome @ (Ok(()) | Err(Error::NOT_EMPTY)) =
            doomed.set(Information::DispositionEx, &AT_ONCE_EVEN_IF_READ_ONLY)
        {
            return outcome;
        }
        // FAT, shares and the first releases of Windows 10 know only the older way.
        match doomed.set(Information::Disposition, &true) {
            Err(Error::ACCESS) => {
                let writable = Basic { attributes: FILE_ATTRIBUTE_NORMAL, ..Basic::default() };
                open(self.raw(), name, Opening::itself(FILE_WRITE_ATTRIBUTES))?
                    .set(Information::Basic, &writable)?;
                doomed.set(Information::Disposition, &true)
            }
            outcome => outcome,
        }
    }

    pub fn set_directory_mode(&self, _: &[u8], _: u16) -> Result<()> {
        Ok(())
    }

    pub fn set_modified_of(&self, name: &[u8], time: Time) -> Result<()> {
        open(self.raw(), name, Opening::itself(FILE_WRITE_ATTRIBUTES))?.set_modified(time)
    }

    /// Most users may not make symlinks, so nobody gets them.
    pub fn make_symlink(&self, _: &[u8], _: &[u8]) -> Result<()> {
        Err(Error::UNSUPPORTED)
    }

    pub fn read_symlink(&self, _: &[u8]) -> Result<Vec<u8>> {
        Err(Error::EXISTS)
    }

    /// Calls `visit` with each name but `.` and `..`, as far as the directory can be read.
    pub fn each_name(&self, visit: &mut dyn FnMut(&[u8])) {
        // The places of the fields of `FILE_NAMES_INFORMATION`, in units of two bytes.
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
                append_narrow(&mut name, &record[NAME_AT..][..usize::from(record[LENGTH_AT] / 2)]);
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

    /// Its path; empty for the current directory.
    pub(super) fn path(&self) -> Vec<u8> {
        // SAFETY: the function writes within the room that it is given.
        usual(&path_from(&|out, room| unsafe {
            GetFinalPathNameByHandleW(self.raw(), out, room, 0)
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
