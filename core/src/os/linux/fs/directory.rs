//! An open directory, and the operations on its entries.

use alloc::vec::Vec;
use core::ops::Deref;

use linux_raw_sys::errno::EAGAIN;
use linux_raw_sys::general::*;

use super::file::File;
use super::handle::{Handle, times_with_mtime};
use super::path::{self, CPath};
use crate::os::linux::error::{Error, Result};
use crate::os::linux::syscall::{call, plain};
use crate::os::status::Status;
use crate::text::{append, join, until};
use crate::time::Time;

pub struct Directory(Handle);

/// The working directory. Its methods take a whole path as the name.
pub static CURRENT_DIRECTORY: Directory = Directory(Handle(AT_FDCWD));

/// The ways to open a file. Only `Read` and `ReadStream` follow a symlink in the last component.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Access {
    /// Does not block if the name turns out to be a FIFO.
    Read = O_RDONLY | O_NONBLOCK,
    /// Like `Read`, but does not follow a symlink.
    ReadInPlace = O_RDONLY | O_NOFOLLOW | O_NONBLOCK,
    /// Reads a FIFO too.
    ReadStream = O_RDONLY,
    Write = O_WRONLY | O_NOFOLLOW | O_NONBLOCK,
    /// Creates a file that only its owner can access. Fails if the name exists.
    Create = O_WRONLY | O_CREAT | O_EXCL,
    /// Like `Create`, but the file is executable too: some file systems accept a mode only at
    /// creation.
    CreateProgram = O_RDWR | O_CREAT | O_EXCL,
    /// Reads and writes a file, and creates it if it is missing.
    OpenOrCreate = O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK,
}

impl Directory {
    #[inline(never)]
    pub(super) fn open_with(&self, name: &[u8], flags: u32) -> Result<i32> {
        let mode = if flags == Access::CreateProgram as u32 { 0o700 } else { 0o600 };
        // SAFETY: flags and mode are plain numbers.
        let opened =
            unsafe { self.call_with_name(name, (flags | O_CLOEXEC) as usize, mode, __NR_openat) };
        opened.map(|descriptor| descriptor as i32)
    }

    /// Makes the system call `number` with the arguments (directory, name, value, 0).
    ///
    /// # Safety
    /// The name must be the only pointer that the call takes, and the call must only read it.
    #[inline(always)]
    unsafe fn call_with_value(&self, name: &[u8], value: u32, number: u32) -> Result<()> {
        // SAFETY: the caller's promise.
        unsafe { self.call_with_name(name, value as usize, 0, number) }.map(drop)
    }

    /// Makes the system call `number` with the arguments (directory, name, directory, name, flags).
    ///
    /// # Safety
    /// The two names must be the only pointers that the call takes, and it must only read them.
    #[inline(never)]
    unsafe fn call_with_two_names(
        &self,
        name: &[u8],
        to: &Self,
        new: &[u8],
        number: u32,
        flags: u32,
    ) -> Result<()> {
        let (mut first, mut second) = (CPath::new(), CPath::new());
        let arguments =
            [self.raw(), first.fill(name)?, to.raw(), second.fill(new)?, flags as usize];
        // SAFETY: both names are terminated and outlive the call; the caller promises the rest.
        unsafe { call(number, arguments) }.map(drop)
    }

    /// Follows a symlink at `name`.
    #[inline(always)]
    fn set_mode_by_name(&self, name: &[u8], mode: u32) -> Result<()> {
        // SAFETY: `fchmodat` takes a directory, a name and a mode.
        unsafe { self.call_with_value(name, mode, __NR_fchmodat) }
    }

    pub fn open(&self, name: &[u8], access: Access) -> Result<File> {
        self.open_with(name, access as u32).map(File::owning)
    }

    /// Opens a file that the user owns. If its mode forbids that, the mode is changed for a moment.
    #[inline(never)]
    pub fn open_despite_mode(&self, name: &[u8], access: Access) -> Result<File> {
        const OWNER_MAY_READ_AND_WRITE: u32 = 0o600;
        let mut opened = self.open(name, access);
        if let Err(Error::ACCESS) = opened
            && let Ok(found) = self.status_of(name)
        {
            let mode = found.mode.into();
            let _ = self.set_mode_by_name(name, mode | OWNER_MAY_READ_AND_WRITE);
            opened = self.open(name, access);
            let _ = self.set_mode_by_name(name, mode);
        }
        opened
    }

    /// Opens a directory only to look up names in it, which needs no read permission.
    pub fn enter(&self, name: &[u8]) -> Result<Self> {
        Ok(Self(Handle(self.open_with(name, O_PATH | O_DIRECTORY | O_NOFOLLOW)?)))
    }

    /// Like [`Self::enter`], but follows a final symlink. For paths that the user chose.
    pub fn follow(&self, path: &[u8]) -> Result<Self> {
        Ok(Self(Handle(self.open_with(path, O_PATH | O_DIRECTORY)?)))
    }

    /// Opens a directory so that it can also be listed, locked or given a new mode.
    pub fn open_directory(&self, name: &[u8]) -> Result<Self> {
        Ok(Self(Handle(self.open_with(name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW)?)))
    }

    /// Makes this directory the working directory.
    pub fn make_current(&self) -> Result<()> {
        // SAFETY: `fchdir` takes only a descriptor.
        unsafe { self.call_plain(__NR_fchdir, 0) }
    }

    /// Closes `file`, so that its disk can be unmounted. Its descriptor then refers to this
    /// directory.
    pub fn replace_descriptor_of(&self, file: &File) {
        // SAFETY: `dup3` takes only numbers, and the descriptor that `file` owns stays valid.
        let _ = unsafe { plain(__NR_dup3, [self.raw(), file.raw(), O_CLOEXEC as usize]) };
    }

    /// Describes `name` itself, even if it is a symlink.
    pub fn status_of(&self, name: &[u8]) -> Result<Status> {
        self.status_at(name, AT_SYMLINK_NOFOLLOW)
    }

    /// The umask applies to `mode`.
    pub fn make_directory(&self, name: &[u8], mode: u16) -> Result<()> {
        // SAFETY: `mkdirat` takes a directory, a name and a mode.
        unsafe { self.call_with_value(name, mode.into(), __NR_mkdirat) }
    }

    /// Removes anything but a directory.
    pub fn remove_file(&self, name: &[u8]) -> Result<()> {
        // SAFETY: `unlinkat` takes a directory, a name and flags.
        unsafe { self.call_with_value(name, 0, __NR_unlinkat) }
    }

    pub fn remove_directory(&self, name: &[u8]) -> Result<()> {
        // SAFETY: `unlinkat` takes a directory, a name and flags.
        unsafe { self.call_with_value(name, AT_REMOVEDIR, __NR_unlinkat) }
    }

    #[inline(never)]
    pub fn set_directory_mode(&self, name: &[u8], mode: u16) -> Result<()> {
        match self.open_directory(name) {
            // Another process could replace the name with a symlink, so the name is used only if
            // the directory cannot be opened.
            Err(Error::ACCESS) => self.set_mode_by_name(name, mode.into()),
            opened => opened?.set_mode(mode),
        }
    }

    /// Sets the time of `name` itself, even if it is a symlink.
    pub fn set_modified_of(&self, name: &[u8], time: Time) -> Result<()> {
        let (times, flags) = (times_with_mtime(time), AT_SYMLINK_NOFOLLOW as usize);
        // SAFETY: `times` is the pair of timespecs that the call reads.
        unsafe { self.call_with_name(name, times.as_ptr() as usize, flags, __NR_utimensat) }
            .map(drop)
    }

    pub fn make_symlink(&self, name: &[u8], target: &[u8]) -> Result<()> {
        let (mut first, mut second) = (CPath::new(), CPath::new());
        let arguments = [first.fill(target)?, self.raw(), second.fill(name)?];
        // SAFETY: both names are terminated and outlive the call.
        unsafe { call(__NR_symlinkat, arguments) }.map(drop)
    }

    #[inline(never)]
    pub fn read_symlink(&self, name: &[u8]) -> Result<Vec<u8>> {
        let mut target = [0u8; path::PATH_BUFFER_SIZE];
        // SAFETY: the kernel writes within `target`.
        unsafe {
            self.call_with_name(name, target.as_mut_ptr() as usize, target.len(), __NR_readlinkat)
        }?;
        Ok(join(&[until(&target, 0)]))
    }

    /// Creates `new` as a hard link to the file `name`.
    pub fn link(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        // SAFETY: `linkat` takes two directories, two names and flags.
        unsafe { self.call_with_two_names(name, to, new, __NR_linkat, 0) }
    }

    /// Renames, and replaces whatever has the name `new`.
    pub fn rename_over(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        // SAFETY: `renameat` takes two directories and two names.
        unsafe { self.call_with_two_names(name, to, new, __NR_renameat, 0) }
    }

    /// Renames, but fails if `new` exists.
    #[inline(never)]
    pub fn rename(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        // SAFETY: `renameat2` takes two directories, two names and flags.
        match unsafe { self.call_with_two_names(name, to, new, __NR_renameat2, RENAME_NOREPLACE) } {
            Err(error) if error.is_unsupported() => match to.status_of(new) {
                Ok(_) => Err(Error::EXISTS),
                Err(_) => self.rename_over(name, to, new),
            },
            outcome => outcome,
        }
    }

    /// Waits until a file's contents, or a directory's names, would survive a power cut.
    #[inline(never)]
    pub fn sync_entry(&self, name: &[u8]) -> Result<()> {
        let file = self.open_despite_mode(name, Access::ReadInPlace)?;
        file.sync().and(file.close())
    }

    /// Whether some process has the file `name` open for writing. False if that cannot be known.
    pub fn is_being_written(&self, name: &[u8]) -> bool {
        let Ok(file) = self.open(name, Access::ReadInPlace) else { return false };
        let control = |command: u32, value: u32| {
            // SAFETY: both commands below take a number.
            unsafe { plain(__NR_fcntl, [file.raw(), command as usize, value as usize]) }
        };
        // A writer that arrives during the lease sends us a signal. SIGIO would kill this process.
        // The kernel refuses a read lease while the file is open for writing. A network file system
        // also refuses it whenever the server has not delegated the file.
        control(F_SETSIG, SIGURG).is_ok()
            && control(F_SETLEASE, F_RDLCK) == Err(Error::new(EAGAIN))
            && file.volume_record().is_ok_and(|volume| {
                ![NFS_SUPER_MAGIC, CIFS_SUPER_MAGIC, SMB2_SUPER_MAGIC]
                    .contains(&(volume.f_type as u32))
            })
    }

    /// As [`Self::rename`] within this directory. Windows needs more to rename a whole tree.
    #[inline(always)]
    pub fn rename_tree(&self, name: &[u8], new: &[u8]) -> Result<()> {
        self.rename(name, self, new)
    }

    /// Whether a rename cannot replace the file, because a program runs from it. Linux allows that.
    #[inline(always)]
    pub fn is_pinned(&self, _: &[u8]) -> bool {
        false
    }

    /// Swaps two entries atomically, even a running program. Only local file systems can do that.
    #[inline(always)]
    pub fn exchange(&self, name: &[u8], other: &[u8], _moves_running: bool) -> Result<()> {
        // SAFETY: `renameat2` takes two directories, two names and flags.
        unsafe { self.call_with_two_names(name, self, other, __NR_renameat2, RENAME_EXCHANGE) }
    }

    /// Calls `visit` with each name except `.` and `..`. Stops silently at a read error.
    #[inline(never)]
    pub fn each_name(&self, visit: &mut dyn FnMut(&[u8])) {
        const LENGTH_AT: usize = core::mem::offset_of!(linux_dirent64, d_reclen);
        const NAME_AT: usize = core::mem::offset_of!(linux_dirent64, d_name);
        let mut buffer = [0u8; 1024];
        loop {
            let arguments = [self.raw(), buffer.as_mut_ptr() as usize, buffer.len()];
            // SAFETY: the kernel writes within `buffer`.
            let Ok(filled @ 1..) = (unsafe { call(__NR_getdents64, arguments) }) else { return };
            let mut records = buffer.get(..filled).unwrap_or_default();
            while let Some((head, rest)) = records.split_first_chunk::<NAME_AT>() {
                let name = until(rest, 0);
                if !matches!(name, [b'.'] | [b'.', b'.']) {
                    visit(name);
                }
                let length = u16::from_ne_bytes([head[LENGTH_AT], head[LENGTH_AT + 1]]);
                records = records.get(length.into()..).unwrap_or_default();
            }
        }
    }

    /// Reads a whole file of /proc or /sys. The result is empty if the file cannot be read.
    #[inline(never)]
    pub(in crate::os) fn read_text(&self, name: &[u8]) -> Vec<u8> {
        let (mut text, mut buffer) = (Vec::new(), [0; 4096]);
        if let Ok(file) = self.open(name, Access::Read) {
            while let Ok(count @ 1..) = file.read(&mut buffer) {
                append(&mut text, buffer.get(..count).unwrap_or_default());
            }
        }
        text
    }
}

impl Deref for Directory {
    type Target = Handle;

    #[inline(always)]
    fn deref(&self) -> &Handle {
        &self.0
    }
}

/// Opens the running program, which was started as `path`.
pub fn open_own_file(path: &[u8]) -> Result<File> {
    // /proc/self/exe works even after a rename. `path` is the fallback if /proc is not mounted.
    let open = |path| CURRENT_DIRECTORY.open(path, Access::Read);
    open(b"/proc/self/exe").or_else(|_| open(path))
}
