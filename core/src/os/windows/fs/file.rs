//! Open files, and the console.

use core::mem::ManuallyDrop;
use core::ops::Deref;

use super::handle::Handle;
use crate::os::windows::api::*;
use crate::os::windows::error::{Error, Result, succeeded};
use crate::os::windows::process::interruptions::register_handler;
use crate::os::windows::runtime::dialogs;
use crate::os::windows::wide::{each_unit, wide};

pub struct File(pub(in crate::os) Handle);

pub static STDIN: File = File(Handle(STD_INPUT_HANDLE));
pub static STDOUT: File = File(Handle(STD_OUTPUT_HANDLE));
pub static STDERR: File = File(Handle(STD_ERROR_HANDLE));

/// Network drives refuse very long transfers.
const MAX_TRANSFER: usize = 16 << 20;

pub const GENERIC_READ_AND_WRITE: u32 = 0xc000_0000;
pub const OPEN_EXISTING: u32 = 3;
pub const OPEN_ALWAYS: u32 = 4;

/// Opens a file or a device, such as `NUL`, with a handle that child processes inherit.
#[inline(never)]
pub fn open_by_path(path: &[u8], access: u32, disposition: u32) -> Result<File> {
    const INVALID_HANDLE_VALUE: HANDLE = -1;
    let (path, security) = (wide(path), &SecurityAttributes::inherited(&[]));
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE;
    // SAFETY: the path is terminated.
    let handle =
        unsafe { CreateFileW(path.as_ptr(), access, sharing, security, disposition, 0, 0) };
    succeeded((handle != INVALID_HANDLE_VALUE).into()).map(|()| File(Handle(handle)))
}

impl File {
    /// Returns 0 at the end.
    #[inline(never)]
    fn read_once(&self, buffer: &mut [u8], at: Option<&mut Overlapped>) -> Result<usize> {
        let (length, mut done) = (buffer.len().min(MAX_TRANSFER) as u32, 0);
        // SAFETY: the function writes within `buffer`, and is done when it returns.
        match succeeded(unsafe { ReadFile(self.raw(), buffer.as_mut_ptr(), length, &mut done, at) })
        {
            Ok(()) | Err(Error::ENDS_EARLY | Error::BROKEN_PIPE) => Ok(done as usize),
            Err(error) => Err(error),
        }
    }

    pub fn read_exact_at(&self, mut buffer: &mut [u8], mut offset: u64) -> Result<()> {
        while !buffer.is_empty() {
            match self
                .read_once(buffer, Some(&mut Overlapped { offset, ..Overlapped::default() }))?
            {
                0 => return Err(Error::ENDS_EARLY),
                done => (buffer, offset) = (&mut buffer[done..], offset + done as u64),
            }
        }
        Ok(())
    }

    /// Reads up to the buffer's length. Returns the number of bytes read, which is 0 at the end.
    pub fn read(&self, buffer: &mut [u8]) -> Result<usize> {
        self.read_once(buffer, None)
    }

    #[inline(never)]
    fn write(&self, mut bytes: &[u8], mut offset: Option<u64>) -> Result<()> {
        while !bytes.is_empty() {
            let (length, mut done) = (bytes.len().min(MAX_TRANSFER) as u32, 0);
            let mut at = offset.map(|offset| Overlapped { offset, ..Overlapped::default() });
            // SAFETY: the function reads within `bytes`, and is done when it returns.
            succeeded(unsafe {
                WriteFile(self.raw(), bytes.as_ptr(), length, &mut done, at.as_mut())
            })?;
            bytes = &bytes[done as usize..];
            offset = offset.map(|offset| offset + u64::from(done));
        }
        Ok(())
    }

    pub fn write_all_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        self.write(bytes, Some(offset))
    }

    /// Writes UTF-16 to a console, so that its code page does not matter, and raw bytes to anything
    /// else.
    #[inline(never)]
    pub fn write_all(&self, bytes: &[u8]) -> Result<()> {
        // A GUI program starts without a console. What no dialog shows goes to its parent's console.
        const OF_THE_PARENT: u32 = u32::MAX;
        if self.raw() == 0
            && (self.0.0 == STD_OUTPUT_HANDLE || dialogs().is_none())
            && AttachConsole(OF_THE_PARENT) != 0
        {
            register_handler();
        }
        if !self.is_terminal() {
            return self.write(bytes, None);
        }
        let (mut units, mut count, mut outcome) = ([0; 1024], 0, Ok(()));
        let mut show = |units: &[u16]| {
            // SAFETY: the function reads within `units`.
            outcome = succeeded(unsafe {
                WriteConsoleW(self.raw(), units.as_ptr(), units.len() as u32, &mut 0, 0)
            });
        };
        each_unit(bytes, &mut |unit| {
            let starts_a_character = !(0xdc00..0xe000).contains(&unit);
            if count == units.len() || starts_a_character && count == units.len() - 1 {
                show(&units[..core::mem::take(&mut count)]);
            }
            units[count] = unit;
            count += 1;
        });
        show(&units[..count]);
        outcome
    }

    /// Extends a new file with zeros.
    pub fn extend_to(&self, length: u64) -> Result<()> {
        self.set(Information::EndOfFile, &length)
    }

    pub fn is_terminal(&self) -> bool {
        GetConsoleMode(self.raw(), &mut 0) != 0
    }

    pub fn close(self) -> Result<()> {
        // SAFETY: the handle is this value's alone, and is not dropped.
        succeeded(unsafe { CloseHandle(ManuallyDrop::new(self).raw()) })
    }
}

impl Deref for File {
    type Target = Handle;

    #[inline(always)]
    fn deref(&self) -> &Handle {
        &self.0
    }
}
