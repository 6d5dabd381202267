//! The operations that open files and open directories have in common.

use crate::os::status::{Kind, Status, Volume};
use crate::os::windows::api::*;
use crate::os::windows::error::{Error, Result, check, succeeded};
use crate::time::Time;

/// A Windows handle, closed on drop.
pub struct Handle(pub(in crate::os) HANDLE);

/// Windows counts time in tenths of microseconds, from 1601.
const TICKS_PER_SECOND: i64 = 10_000_000;
const SECONDS_BEFORE_1970: i64 = 11_644_473_600;

/// This bit of a reparse tag marks a link to another path.
const NAME_SURROGATE: u32 = 0x2000_0000;

/// The mode that is reported for every file and directory.
const MODE: u16 = 0o755;

impl Handle {
    #[inline(never)]
    pub(in crate::os) fn raw(&self) -> HANDLE {
        match self.0 {
            STD_ERROR_HANDLE..=STD_INPUT_HANDLE => GetStdHandle(self.0 as u32),
            handle => handle,
        }
    }

    /// `T` should be the record of `class`. Windows reads no more than the size of `record`.
    #[inline(always)]
    pub(in crate::os) fn set<T: ?Sized>(&self, class: Information, record: &T) -> Result<()> {
        let (length, start) = (size_of_val(record) as u32, core::ptr::from_ref(record).cast());
        // SAFETY: the function reads within the record.
        check(unsafe { NtSetInformationFile(self.0, &mut [0; 2], start, length, class) })
    }

    /// Reads the record of `class`.
    ///
    /// # Safety
    /// Any bytes must be a valid `T`.
    #[inline(always)]
    unsafe fn query<T: Default>(&self, class: Information) -> Result<T> {
        let mut record = T::default();
        let (length, start) = (size_of::<T>() as u32, (&raw mut record).cast());
        // SAFETY: the function writes within the record, and the caller allows any bytes there.
        check(unsafe { NtQueryInformationFile(self.0, &mut [0; 2], start, length, class) })?;
        Ok(record)
    }

    /// Whether it is a symlink or a junction.
    pub(in crate::os) fn is_a_link(&self) -> bool {
        self.reparse_tag().is_some_and(|tag| tag & NAME_SURROGATE != 0)
    }

    /// Whether it is a reparse point but not a link, as the files of a cloud drive are.
    pub(in crate::os) fn is_cloud_file(&self) -> bool {
        self.reparse_tag().is_some_and(|tag| tag & NAME_SURROGATE == 0)
    }

    #[inline(never)]
    fn reparse_tag(&self) -> Option<u32> {
        // SAFETY: the record holds only integers.
        let [attributes, tag]: [u32; 2] = unsafe { self.query(Information::AttributeTag) }.ok()?;
        (attributes & FILE_ATTRIBUTE_REPARSE_POINT != 0).then_some(tag)
    }

    #[inline(never)]
    pub fn status(&self) -> Result<Status> {
        // SAFETY: `Standard` holds only integers.
        let standard = unsafe { self.query(Information::Standard) };
        let standard = standard.unwrap_or(Standard { links: 1, ..Standard::default() });
        // SAFETY: `NetworkOpen` holds only integers.
        unsafe { self.query(Information::NetworkOpen) }
            .map(|record| status_from(&record, &standard))
    }

    pub fn set_mode(&self, _: u16) -> Result<()> {
        Ok(())
    }

    #[inline(never)]
    pub fn set_modified(&self, time: Time) -> Result<()> {
        let ticks =
            time.seconds.saturating_add(SECONDS_BEFORE_1970).saturating_mul(TICKS_PER_SECOND);
        let written = ticks.saturating_add(time.nanoseconds / 100).max(1);
        self.set(Information::Basic, &Basic { written, ..Basic::default() })
    }

    /// Waits for an exclusive lock, which lasts until the handle is closed. Does nothing for a
    /// directory, which Windows cannot lock.
    pub fn lock(&self) {
        let _ = self.lock_with(0);
    }

    /// Takes the exclusive lock without waiting. Returns false if another process holds it.
    pub fn try_lock(&self) -> bool {
        const FAIL_IMMEDIATELY: u32 = 1;
        self.lock_with(FAIL_IMMEDIATELY) != Err(Error::IN_USE)
    }

    #[inline(never)]
    fn lock_with(&self, flags: u32) -> Result<()> {
        const EXCLUSIVE: u32 = 2;
        // A Windows lock blocks readers too, so lock a byte far past the end of the file.
        let mut at = Overlapped { offset: 1 << 62, ..Overlapped::default() };
        // SAFETY: the handle is synchronous, so `at` is not used after the call.
        succeeded(unsafe { LockFileEx(self.0, EXCLUSIVE | flags, 0, 1, 0, &mut at) })
    }

    /// Waits until this file's contents would survive a power cut. The handle needs write access.
    pub fn sync(&self) -> Result<()> {
        succeeded(FlushFileBuffers(self.0))
    }

    /// Only administrators may flush a whole volume.
    pub fn sync_volume(&self) -> Result<()> {
        Err(Error::UNSUPPORTED)
    }

    /// Describes the file system that holds this file.
    pub fn volume(&self) -> Result<Volume> {
        const FS_SIZE_INFORMATION: u32 = 3;
        #[derive(Default)]
        #[repr(C)]
        struct Sizes {
            units: u64,
            free_units: u64,
            sectors_per_unit: u32,
            bytes_per_sector: u32,
        }
        let mut sizes = Sizes::default();
        let (start, length) = ((&raw mut sizes).cast(), size_of::<Sizes>() as u32);
        // SAFETY: the function writes within `sizes`.
        check(unsafe {
            NtQueryVolumeInformationFile(self.0, &mut [0; 2], start, length, FS_SIZE_INFORMATION)
        })?;
        let unit = u64::from(sizes.sectors_per_unit) * u64::from(sizes.bytes_per_sector);
        let free = if sizes.units == 0 { u64::MAX } else { sizes.free_units.saturating_mul(unit) };
        Ok(Volume { free, runs_programs: true })
    }
}

impl Drop for Handle {
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: the handle is this value's alone.
        unsafe { CloseHandle(self.0) };
    }
}

#[inline(never)]
pub fn time_from(ticks: i64) -> Time {
    Time {
        seconds: ticks / TICKS_PER_SECOND - SECONDS_BEFORE_1970,
        nanoseconds: ticks % TICKS_PER_SECOND * 100,
    }
}

fn status_from(record: &NetworkOpen, standard: &Standard) -> Status {
    Status {
        kind: match record.attributes & FILE_ATTRIBUTE_DIRECTORY {
            0 => Kind::File,
            _ => Kind::Directory,
        },
        mode: MODE,
        size: record.size,
        modified: time_from(record.written),
        // FAT does not record the time of the last change.
        changed: time_from(if record.changed == 0 { i64::MAX } else { record.changed }),
        owner: 0,
        group: 0,
        // This only tells an open file that has been removed from the file that has its name now.
        identity: standard.is_removed.into(),
        device: 0,
        names: standard.links,
    }
}
