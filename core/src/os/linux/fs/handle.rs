//! The operations that open files and open directories have in common.

use core::mem::MaybeUninit;

use linux_raw_sys::errno::{EAGAIN, EINTR, ENOSYS};
use linux_raw_sys::general::*;

use super::path::CPath;
use crate::os::linux::error::{Error, Result};
use crate::os::linux::syscall::{call, plain};
use crate::os::status::{Kind, Status, Volume};
use crate::time::Time;

/// A file descriptor, closed on drop.
pub struct Handle(pub(in crate::os) i32);

impl Handle {
    #[inline(always)]
    pub(in crate::os) fn raw(&self) -> usize {
        self.0 as usize
    }

    /// Makes the system call `number` with this descriptor and `value`.
    ///
    /// # Safety
    /// The same as for [`plain`].
    #[inline(never)]
    pub(in crate::os) unsafe fn call_plain(&self, number: u32, value: usize) -> Result<()> {
        // SAFETY: the caller's promise.
        unsafe { plain(number, [self.raw(), value]) }.map(drop)
    }

    /// Makes the system call `number` with the arguments (directory, name, a, b).
    ///
    /// # Safety
    /// `a` and `b` must meet the call's contract.
    #[inline(never)]
    pub(in crate::os) unsafe fn call_with_name(
        &self,
        name: &[u8],
        a: usize,
        b: usize,
        number: u32,
    ) -> Result<usize> {
        let mut path = CPath::new();
        // SAFETY: the name is terminated and outlives the call; the rest is the caller's.
        unsafe { call(number, [self.raw(), path.fill(name)?, a, b]) }
    }

    pub fn status(&self) -> Result<Status> {
        self.status_at(b"", AT_EMPTY_PATH)
    }

    #[inline(never)]
    #[allow(clippy::unnecessary_cast, reason = "the field types differ between CPUs")]
    pub(in crate::os) fn status_at(&self, name: &[u8], flags: u32) -> Result<Status> {
        let mut record = MaybeUninit::<stat>::uninit();
        // SAFETY: the call fills one `stat`, which is read only if it did.
        let record = unsafe {
            self.call_with_name(
                name,
                record.as_mut_ptr() as usize,
                flags as usize,
                __NR_newfstatat,
            )?;
            record.assume_init_ref()
        };
        let time = |seconds, nanoseconds| Time { seconds, nanoseconds };
        Ok(Status {
            kind: match record.st_mode & S_IFMT {
                S_IFREG => Kind::File,
                S_IFDIR => Kind::Directory,
                S_IFLNK => Kind::Symlink,
                _ => Kind::Other,
            },
            mode: (record.st_mode & !S_IFMT) as u16,
            size: record.st_size as u64,
            modified: time(record.st_mtime as i64, record.st_mtime_nsec as i64),
            changed: time(record.st_ctime as i64, record.st_ctime_nsec as i64),
            owner: record.st_uid,
            group: record.st_gid,
            identity: record.st_ino as u64,
            device: record.st_dev as u64,
            names: record.st_nlink as u32,
        })
    }

    pub fn set_mode(&self, mode: u16) -> Result<()> {
        // SAFETY: `fchmod` takes a descriptor and a mode.
        unsafe { self.call_plain(__NR_fchmod, mode.into()) }
    }

    pub fn set_modified(&self, time: Time) -> Result<()> {
        let times = times_with_mtime(time);
        // SAFETY: `times` is the pair of timespecs that the call reads.
        unsafe { call(__NR_utimensat, [self.raw(), 0, times.as_ptr() as usize, 0]) }.map(drop)
    }

    /// Waits for an exclusive lock, which lasts until the handle is closed. Does nothing if the
    /// file system has no locks.
    pub fn lock(&self) {
        // SAFETY: `flock` takes a descriptor and flags.
        while unsafe { self.call_plain(__NR_flock, LOCK_EX as usize) } == Err(Error::new(EINTR)) {}
    }

    /// Takes the exclusive lock without waiting. Returns false if another process holds it.
    pub fn try_lock(&self) -> bool {
        // SAFETY: `flock` takes a descriptor and flags.
        let outcome = unsafe { self.call_plain(__NR_flock, (LOCK_EX | LOCK_NB) as usize) };
        match outcome {
            // SMB reports another's lock in this way. Elsewhere it means that nobody can lock.
            Err(Error::ACCESS) => !self.is_on_smb(),
            _ => outcome != Err(Error::new(EAGAIN)),
        }
    }

    fn is_on_smb(&self) -> bool {
        self.volume_record()
            .is_ok_and(|volume| matches!(volume.f_type as u32, CIFS_SUPER_MAGIC | SMB2_SUPER_MAGIC))
    }

    /// Waits until this file's contents, or this directory's names, would survive a power cut.
    pub fn sync(&self) -> Result<()> {
        // SAFETY: `fsync` takes only a descriptor.
        unsafe { self.call_plain(__NR_fsync, 0) }
    }

    /// Waits until everything written to this file system would survive a power cut.
    #[inline(never)]
    pub fn sync_volume(&self) -> Result<()> {
        // The kernel reports success without asking the program that serves a FUSE mount.
        if self.volume_record()?.f_type as u32 == FUSE_SUPER_MAGIC {
            return Err(Error::new(ENOSYS));
        }
        // SAFETY: `syncfs` takes only a descriptor.
        unsafe { self.call_plain(__NR_syncfs, 0) }
    }

    #[inline(always)]
    pub(in crate::os) fn volume_record(&self) -> Result<statfs> {
        let mut record = MaybeUninit::<statfs>::uninit();
        // SAFETY: the call fills one `statfs`, which is read only if it did.
        unsafe {
            call(__NR_fstatfs, [self.raw(), record.as_mut_ptr() as usize])?;
            Ok(record.assume_init())
        }
    }

    /// Describes the file system that holds this file.
    pub fn volume(&self) -> Result<Volume> {
        const ST_NOEXEC: i64 = 8;
        let record = self.volume_record()?;
        let unit = record.f_bsize.max(record.f_frsize) as u64;
        // File systems without a fixed size report no blocks at all.
        let blocks = if record.f_blocks == 0 { u64::MAX } else { record.f_bfree as u64 };
        Ok(Volume {
            free: blocks.saturating_mul(unit),
            runs_programs: record.f_flags & ST_NOEXEC == 0,
        })
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: this handle owns the descriptor, and is never used again.
        let _ = unsafe { self.call_plain(__NR_close, 0) };
    }
}

/// The pair that `utimensat` takes: the access time stays, and the modification time is set.
pub(in crate::os) fn times_with_mtime(time: Time) -> [Time; 2] {
    [Time { seconds: 0, nanoseconds: UTIME_OMIT.into() }, time]
}
