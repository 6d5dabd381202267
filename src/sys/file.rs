//! Calls on open files.

use core::mem::MaybeUninit;
use core::ops::Deref;

use linux_raw_sys::general::*;

use super::raw::{call, unchecked};
use super::{Errno, Result};

/// A file descriptor that something else owns.
#[derive(Clone, Copy)]
pub struct Fd(pub(super) i32);

/// An open file or directory, closed on drop.
pub struct File(pub(super) Fd);

/// What a name in the file system stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    File,
    Directory,
    Symlink,
    Other,
}

/// A moment, counted from 1970. Laid out as the kernel's `timespec`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[repr(C)]
pub struct Time {
    pub seconds: i64,
    pub nanoseconds: i64,
}

/// What the file system knows about a file.
#[derive(Clone, Copy)]
pub struct Status {
    pub size: u64,
    pub modified: Time,
    /// When it or, for a directory, its list of names last changed. No program can set this.
    #[cfg(not(feature = "packer"))]
    pub changed: Time,
    /// Type and permission bits.
    pub mode: u32,
    pub owner: u32,
    pub group: u32,
}

impl Status {
    pub fn kind(&self) -> Kind {
        match self.mode & S_IFMT {
            S_IFREG => Kind::File,
            S_IFDIR => Kind::Directory,
            S_IFLNK => Kind::Symlink,
            _ => Kind::Other,
        }
    }
}

impl Time {
    /// The pair that `utimensat` takes: the access time stays, the modification time is set.
    pub(super) fn as_update(self) -> [Time; 2] {
        let unchanged = Time { seconds: 0, nanoseconds: UTIME_OMIT.into() };
        [unchanged, self]
    }
}

impl Fd {
    pub const CURRENT_DIRECTORY: Self = Self(AT_FDCWD);
    #[cfg(not(feature = "packer"))]
    pub const STDIN: Self = Self(0);
    pub const STDOUT: Self = Self(1);
    pub const STDERR: Self = Self(2);

    #[inline(always)]
    pub(super) fn raw(self) -> usize {
        self.0 as usize
    }

    /// Repeats a read or a write until all `length` bytes have moved.
    ///
    /// # Safety
    /// `start` and `length` must describe memory that the call may use.
    #[inline(never)]
    unsafe fn transfer(self, start: usize, length: usize, offset: u64, number: u32) -> Result<()> {
        let mut done = 0;
        while done < length {
            let arguments = [self.raw(), start + done, length - done, offset as usize + done];
            // SAFETY: the range lies within the caller's.
            match unsafe { call(number, arguments) } {
                Ok(0) => return Err(Errno::ENDS_EARLY),
                Ok(moved) => done += moved,
                Err(Errno::INTERRUPTED) => {}
                Err(errno) => return Err(errno),
            }
        }
        Ok(())
    }

    pub fn read_exact_at(self, buffer: &mut [u8], offset: u64) -> Result<()> {
        // SAFETY: the kernel writes within `buffer`.
        unsafe { self.transfer(buffer.as_mut_ptr() as usize, buffer.len(), offset, __NR_pread64) }
    }

    pub fn write_all_at(self, bytes: &[u8], offset: u64) -> Result<()> {
        // SAFETY: the kernel reads within `bytes`.
        unsafe { self.transfer(bytes.as_ptr() as usize, bytes.len(), offset, __NR_pwrite64) }
    }

    pub fn write_all(self, bytes: &[u8]) -> Result<()> {
        // SAFETY: the kernel reads within `bytes`.
        unsafe { self.transfer(bytes.as_ptr() as usize, bytes.len(), 0, __NR_write) }
    }

    /// Reads what there is, up to the buffer's length.
    pub fn read(self, buffer: &mut [u8]) -> Result<usize> {
        // SAFETY: the kernel writes within `buffer`.
        unsafe { call(__NR_read, [self.raw(), buffer.as_mut_ptr() as usize, buffer.len()]) }
    }

    pub fn status(self) -> Result<Status> {
        self.status_with(b"", AT_EMPTY_PATH)
    }

    /// Where the next bytes at or after `offset` stand that are not in a hole; nothing if only
    /// a hole is left.
    #[cfg(feature = "packer")]
    pub fn next_data(self, offset: u64) -> Option<u64> {
        // SAFETY: the call takes only numbers.
        match unsafe { call(__NR_lseek, [self.raw(), offset as usize, SEEK_DATA as usize]) } {
            Ok(found) => Some(found as u64),
            Err(errno) => (errno.number() != linux_raw_sys::errno::ENXIO).then_some(offset),
        }
    }

    /// The descriptor of a file that must stay open while this is used.
    #[cfg(feature = "packer")]
    pub fn of(file: &impl std::os::fd::AsRawFd) -> Self {
        Self(file.as_raw_fd())
    }

    /// Makes a call whose one other argument is a number.
    #[inline(always)]
    fn set(self, number: u32, value: usize) -> Result<()> {
        // SAFETY: no caller passes a call that takes a pointer.
        unsafe { call(number, [self.raw(), value]) }.map(drop)
    }

    pub fn set_length(self, length: u64) -> Result<()> {
        self.set(__NR_ftruncate, length as usize)
    }

    pub fn set_mode(self, mode: u32) -> Result<()> {
        self.set(__NR_fchmod, mode as usize)
    }

    pub fn set_modified(self, time: Time) -> Result<()> {
        let times = time.as_update();
        // SAFETY: `times` is the pair of timespecs that the call reads.
        unsafe { call(__NR_utimensat, [self.raw(), 0, times.as_ptr() as usize, 0]) }.map(drop)
    }

    /// Takes the file's exclusive lock, waiting for it. The lock ends when the file is closed.
    pub fn lock(self) -> Result<()> {
        self.set(__NR_flock, LOCK_EX as usize)
    }

    /// Whether another process holds the file's lock; if not, takes it.
    pub fn is_locked_elsewhere(self) -> bool {
        self.set(__NR_flock, (LOCK_EX | LOCK_NB) as usize) == Err(Errno::AGAIN)
    }

    #[cfg(not(feature = "packer"))]
    pub fn is_terminal(self) -> bool {
        const TCGETS: usize = 0x5401;
        let mut settings = MaybeUninit::<termios>::uninit();
        // SAFETY: the request fills one `termios`.
        unsafe { unchecked(__NR_ioctl, [self.raw(), TCGETS, settings.as_mut_ptr() as usize]) == 0 }
    }

    #[cfg(not(feature = "packer"))]
    pub fn make_current_directory(self) -> Result<()> {
        self.set(__NR_fchdir, 0)
    }

    /// Describes the file system that holds this file.
    pub fn volume(self) -> Result<Volume> {
        const ST_RDONLY: i64 = 1;
        const ST_NOEXEC: i64 = 8;
        let mut facts = MaybeUninit::<statfs>::uninit();
        // SAFETY: the call fills one `statfs`, which is read only if it did.
        let facts = unsafe {
            call(__NR_fstatfs, [self.raw(), facts.as_mut_ptr() as usize])?;
            facts.assume_init_ref()
        };
        Ok(Volume {
            // File systems without a fixed size report no blocks at all.
            free: match facts.f_blocks {
                _ if facts.f_flags & ST_RDONLY != 0 => 0,
                0 => u64::MAX,
                _ => (facts.f_bavail as u64).saturating_mul(facts.f_bsize as u64),
            },
            runs_programs: facts.f_flags & ST_NOEXEC == 0,
        })
    }

    /// Calls `visit` with each name in this directory, `.` and `..` aside, as far as it can be
    /// read.
    pub fn each_name(self, mut visit: impl FnMut(&[u8])) {
        const LENGTH_AT: usize = 16;
        const NAME_AT: usize = 19;
        let mut buffer = [0u8; 1024];
        loop {
            let arguments = [self.raw(), buffer.as_mut_ptr() as usize, buffer.len()];
            // SAFETY: the kernel writes within `buffer`.
            let Ok(filled @ 1..) = (unsafe { call(__NR_getdents64, arguments) }) else { return };
            let mut at = 0;
            while at < filled {
                let name = crate::text::until(&buffer[at + NAME_AT..], 0);
                if !matches!(name, [b'.'] | [b'.', b'.']) {
                    visit(name);
                }
                at += usize::from(buffer[at + LENGTH_AT])
                    | usize::from(buffer[at + LENGTH_AT + 1]) << 8;
            }
        }
    }
}

/// What a file system has room for and allows.
pub struct Volume {
    pub free: u64,
    pub runs_programs: bool,
}

impl File {
    /// Closes the file. Network file systems report write errors only here.
    pub fn close(self) -> Result<()> {
        core::mem::ManuallyDrop::new(self).set(__NR_close, 0)
    }
}

#[cfg(feature = "packer")]
impl From<std::fs::File> for File {
    fn from(file: std::fs::File) -> Self {
        Self(Fd(std::os::fd::IntoRawFd::into_raw_fd(file)))
    }
}

impl Deref for File {
    type Target = Fd;

    #[inline(always)]
    fn deref(&self) -> &Fd {
        &self.0
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the descriptor is this value's own.
        unsafe { unchecked(__NR_close, [self.raw()]) };
    }
}
