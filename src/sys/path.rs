//! Calls on names, each relative to a directory handle.

use core::mem::MaybeUninit;

use linux_raw_sys::general::*;

use super::raw::{call, check, unchecked};
use super::{Errno, Fd, File, PATH_MAX, Result, Status, Time};
use crate::text::{join, until};

/// The ways to open a name. Only those that read, and `FollowedHandle`, go through a final symlink.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Open {
    /// Does not wait on a FIFO that stands where a file was expected.
    Read = O_RDONLY | O_NONBLOCK | O_CLOEXEC,
    /// Reads a FIFO too.
    #[cfg(not(feature = "packer"))]
    Wait = O_RDONLY | O_CLOEXEC,
    Write = O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC,
    Create = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
    WriteOrCreate = O_WRONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC,
    /// A directory to list, lock or change.
    Directory = O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC,
    /// A directory only to look up names in, which needs no read permission.
    Handle = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC,
    FollowedHandle = O_PATH | O_DIRECTORY | O_CLOEXEC,
}

/// Room for a path and its closing NUL.
pub(super) struct CPath(MaybeUninit<[u8; PATH_MAX + 1]>);

impl CPath {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self(MaybeUninit::uninit())
    }

    /// Copies `path` in and returns its address.
    #[inline(never)]
    pub(super) fn hold(&mut self, path: &[u8]) -> Result<usize> {
        if path.len() > PATH_MAX {
            return Err(Errno::NAME_TOO_LONG);
        }
        let start = self.0.as_mut_ptr().cast::<u8>();
        // SAFETY: the length was checked against the room.
        unsafe {
            start.copy_from_nonoverlapping(path.as_ptr(), path.len());
            start.add(path.len()).write(0);
        }
        Ok(start as usize)
    }
}

impl Fd {
    /// Makes a call of the shape (directory, name, a, b).
    ///
    /// # Safety
    /// `a` and `b` must meet the call's contract.
    #[inline(never)]
    unsafe fn at(self, name: &[u8], a: usize, b: usize, number: u32) -> isize {
        match CPath::new().hold(name) {
            // SAFETY: the name is terminated and lives to the end of the match; the rest is the
            // caller's.
            Ok(name) => unsafe { unchecked(number, [self.raw(), name, a, b]) },
            Err(errno) => -(errno.number() as isize),
        }
    }

    /// Makes a call that takes a name and one number.
    #[inline(always)]
    fn change(self, name: &[u8], value: u32, number: u32) -> Result<()> {
        // SAFETY: no caller passes a call that takes another pointer.
        check(unsafe { self.at(name, value as usize, 0, number) }).map(drop)
    }

    /// Makes a call of the shape (directory, name, directory, name, flags).
    #[inline(never)]
    fn between(self, name: &[u8], to: Fd, to_name: &[u8], number: u32, flags: u32) -> Result<()> {
        let (mut first, mut second) = (CPath::new(), CPath::new());
        let arguments =
            [self.raw(), first.hold(name)?, to.raw(), second.hold(to_name)?, flags as usize];
        // SAFETY: both names are terminated and outlive the call.
        unsafe { call(number, arguments) }.map(drop)
    }

    /// Opens `name`. A file that this creates is private to its owner.
    pub fn open(self, name: &[u8], how: Open) -> Result<File> {
        // SAFETY: flags and mode are plain numbers.
        let fd = check(unsafe { self.at(name, how as usize, 0o600, __NR_openat) })?;
        Ok(File(Fd(fd as i32)))
    }

    #[inline(never)]
    pub(super) fn status_with(self, name: &[u8], flags: u32) -> Result<Status> {
        let mut facts = MaybeUninit::<stat>::uninit();
        // SAFETY: the call fills one `stat`, which is read only if it did.
        let facts = unsafe {
            check(self.at(name, facts.as_mut_ptr() as usize, flags as usize, __NR_newfstatat))?;
            facts.assume_init_ref()
        };
        #[allow(clippy::unnecessary_cast, reason = "the field types differ between CPUs")]
        Ok(Status {
            size: facts.st_size as u64,
            modified: Time {
                seconds: facts.st_mtime as i64,
                nanoseconds: facts.st_mtime_nsec as i64,
            },
            #[cfg(not(feature = "packer"))]
            changed: Time {
                seconds: facts.st_ctime as i64,
                nanoseconds: facts.st_ctime_nsec as i64,
            },
            mode: facts.st_mode,
            owner: facts.st_uid,
            group: facts.st_gid,
        })
    }

    /// Describes `name` itself, even if it is a symlink.
    pub fn status_of(self, name: &[u8]) -> Result<Status> {
        self.status_with(name, AT_SYMLINK_NOFOLLOW)
    }

    /// Describes what `name` leads to.
    pub fn status_behind(self, name: &[u8]) -> Result<Status> {
        self.status_with(name, 0)
    }

    pub fn make_directory(self, name: &[u8], mode: u32) -> Result<()> {
        self.change(name, mode, __NR_mkdirat)
    }

    pub fn remove_file(self, name: &[u8]) -> Result<()> {
        self.change(name, 0, __NR_unlinkat)
    }

    pub fn remove_directory(self, name: &[u8]) -> Result<()> {
        self.change(name, AT_REMOVEDIR, __NR_unlinkat)
    }

    /// Follows a symlink, so callers first make sure that `name` is none.
    pub fn set_mode_of(self, name: &[u8], mode: u32) -> Result<()> {
        self.change(name, mode, __NR_fchmodat)
    }

    pub fn set_modified_of(self, name: &[u8], time: Time) -> Result<()> {
        let times = time.as_update();
        let flags = AT_SYMLINK_NOFOLLOW as usize;
        // SAFETY: `times` is the pair of timespecs that the call reads.
        check(unsafe { self.at(name, times.as_ptr() as usize, flags, __NR_utimensat) }).map(drop)
    }

    pub fn make_symlink(self, name: &[u8], target: &[u8]) -> Result<()> {
        let (mut first, mut second) = (CPath::new(), CPath::new());
        let arguments = [first.hold(target)?, self.raw(), second.hold(name)?];
        // SAFETY: both names are terminated and outlive the call.
        unsafe { call(__NR_symlinkat, arguments) }.map(drop)
    }

    /// Gives the file `name` a second name.
    pub fn link(self, name: &[u8], to: Fd, to_name: &[u8]) -> Result<()> {
        self.between(name, to, to_name, __NR_linkat, 0)
    }

    /// Gives this open file, which may have none, the name `path`. It needs /proc.
    #[cfg(feature = "packer")]
    pub fn link_as(self, path: &[u8]) -> Result<()> {
        let here = Self::CURRENT_DIRECTORY;
        here.between(
            format!("/proc/self/fd/{}", self.0).as_bytes(),
            here,
            path,
            __NR_linkat,
            AT_SYMLINK_FOLLOW,
        )
    }

    /// Unless `replace` is set, an existing `to_name` is an error wherever the file system can
    /// tell.
    pub fn rename(self, name: &[u8], to: Fd, to_name: &[u8], replace: bool) -> Result<()> {
        if !replace {
            match self.between(name, to, to_name, __NR_renameat2, RENAME_NOREPLACE) {
                Err(Errno::EXISTS) => return Err(Errno::EXISTS),
                Err(_) => {}
                Ok(()) => return Ok(()),
            }
        }
        self.between(name, to, to_name, __NR_renameat, 0)
    }

    /// Reads the start of a small file; nothing if it cannot be read.
    #[inline(never)]
    pub fn read_start<'a>(self, name: &[u8], buffer: &'a mut [u8]) -> &'a [u8] {
        let length = self.open(name, Open::Read).and_then(|file| file.read(buffer));
        buffer.get(..length.unwrap_or(0)).unwrap_or_default()
    }
}

/// `path` as seen from the root, going by the current directory. An empty one gives that directory.
#[inline(never)]
pub fn absolute(path: &[u8]) -> &'static [u8] {
    let mut buffer = [0u8; PATH_MAX + 1];
    if path.first() != Some(&b'/') {
        // SAFETY: the kernel writes within `buffer`.
        unsafe { unchecked(__NR_getcwd, [buffer.as_mut_ptr() as usize, buffer.len()]) };
    }
    let here = until(&buffer, 0);
    let slash: &[u8] = if here.len() > 1 && !path.is_empty() { b"/" } else { b"" };
    join(&[here, slash, path]).leak()
}
