//! Open files.

use core::mem::{ManuallyDrop, MaybeUninit};
use core::ops::Deref;

use linux_raw_sys::errno::EINTR;
use linux_raw_sys::general::*;

use super::handle::Handle;
use crate::os::linux::error::{Error, Result};
use crate::os::linux::syscall::call;

pub struct File(Handle);

pub static STDIN: File = File::owning(0);
pub static STDOUT: File = File::owning(1);
pub static STDERR: File = File::owning(2);

impl File {
    pub(in crate::os) const fn owning(descriptor: i32) -> Self {
        Self(Handle(descriptor))
    }

    /// The reading and the writing end of a new pipe.
    pub(in crate::os) fn pipe() -> Result<[Self; 2]> {
        let mut ends = [0i32; 2];
        // SAFETY: the kernel writes two descriptors to `ends`.
        unsafe { call(__NR_pipe2, [ends.as_mut_ptr() as usize, O_CLOEXEC as usize]) }?;
        Ok(ends.map(Self::owning))
    }

    /// Repeats a read or a write until all `length` bytes have moved.
    ///
    /// # Safety
    /// `start` and `length` must describe memory that the call may use.
    #[inline(never)]
    unsafe fn transfer(&self, start: usize, length: usize, offset: u64, number: u32) -> Result<()> {
        let mut done = 0;
        while done < length {
            let arguments = [self.raw(), start + done, length - done, offset as usize + done];
            // SAFETY: the range lies within the caller's.
            match unsafe { call(number, arguments) } {
                Ok(0) => return Err(Error::ENDS_EARLY),
                Ok(moved) => done += moved,
                Err(error) if error.number() == EINTR => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> Result<()> {
        // SAFETY: the kernel writes within `buffer`.
        unsafe { self.transfer(buffer.as_mut_ptr() as usize, buffer.len(), offset, __NR_pread64) }
    }

    pub fn write_all_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        // SAFETY: the kernel reads within `bytes`.
        unsafe { self.transfer(bytes.as_ptr() as usize, bytes.len(), offset, __NR_pwrite64) }
    }

    pub fn write_all(&self, bytes: &[u8]) -> Result<()> {
        // SAFETY: the kernel reads within `bytes`.
        unsafe { self.transfer(bytes.as_ptr() as usize, bytes.len(), 0, __NR_write) }
    }

    /// Reads up to the buffer's length. Returns the number of bytes read, which is 0 at the end.
    pub fn read(&self, buffer: &mut [u8]) -> Result<usize> {
        // SAFETY: the kernel writes within `buffer`.
        unsafe { call(__NR_read, [self.raw(), buffer.as_mut_ptr() as usize, buffer.len()]) }
    }

    /// Extends a new file with zeros. They take no space if the file system has sparse files.
    pub fn extend_to(&self, length: u64) -> Result<()> {
        // SAFETY: `ftruncate` takes a descriptor and a length.
        match unsafe { self.call_plain(__NR_ftruncate, length as usize) } {
            Err(error) if error.is_unsupported() => match length.checked_sub(1) {
                Some(last) => self.write_all_at(&[0], last),
                None => Ok(()),
            },
            outcome => outcome,
        }
    }

    pub fn is_terminal(&self) -> bool {
        const TCGETS: usize = 0x5401;
        let mut settings = MaybeUninit::<termios>::uninit();
        // SAFETY: the request fills one `termios`.
        unsafe { call(__NR_ioctl, [self.raw(), TCGETS, settings.as_mut_ptr() as usize]) }.is_ok()
    }

    /// Closes the file. Network file systems and quotas report write errors only here.
    pub fn close(self) -> Result<()> {
        // SAFETY: this file owns the descriptor, and is neither used nor dropped afterwards.
        unsafe { ManuallyDrop::new(self).call_plain(__NR_close, 0) }
    }
}

impl Deref for File {
    type Target = Handle;

    #[inline(always)]
    fn deref(&self) -> &Handle {
        &self.0
    }
}

#[cfg(feature = "std")]
impl From<std::fs::File> for File {
    fn from(file: std::fs::File) -> Self {
        Self::owning(std::os::fd::IntoRawFd::into_raw_fd(file))
    }
}
