//! Safe wrappers for the Windows functions that `std` does not offer.
#![allow(unsafe_code)]

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::mem::offset_of;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, IntoRawHandle};
use std::path::{Component, Path, Prefix};

use windows_sys::Win32::Foundation::CloseHandle;
use windows_sys::Win32::Security::{
    GetFileSecurityW, OBJECT_SECURITY_INFORMATION, SetFileSecurityW,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_DISPOSITION_INFO, FILE_ID_INFO, FILE_RENAME_INFO, FILE_TYPE,
    FileDispositionInfo, FileIdInfo, FileRenameInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx, GetFileType, LOCKFILE_EXCLUSIVE_LOCK, LockFileEx, MoveFileExW,
    SetFileInformationByHandle,
};
use windows_sys::Win32::System::Diagnostics::Debug::{SEM_FAILCRITICALERRORS, SetErrorMode};
use windows_sys::Win32::System::IO::OVERLAPPED;
use windows_sys::core::BOOL;

fn succeeded(answer: BOOL) -> io::Result<()> {
    if answer == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// A NUL-terminated path in the `\\?\` form, which may be longer than 260 characters.
fn long_form(path: &Path) -> io::Result<Vec<u16>> {
    let path = std::path::absolute(path)?;
    let (lead, replaced) = match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::Disk(_) => (r"\\?\", ""),
            Prefix::UNC(..) => (r"\\?\UNC\", r"\\"),
            _ => ("", ""),
        },
        _ => ("", ""),
    };
    let rest = path.as_os_str().encode_wide().skip(replaced.len());
    Ok(OsString::from(lead).encode_wide().chain(rest).chain([0]).collect())
}

/// Whether a handle refers to a file on disk, a pipe or a device.
pub fn file_type(file: &File) -> FILE_TYPE {
    // SAFETY: the handle is open.
    unsafe { GetFileType(file.as_raw_handle()) }
}

pub fn information(file: &File) -> io::Result<BY_HANDLE_FILE_INFORMATION> {
    let mut record = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the function writes within the record.
    succeeded(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut record) })?;
    Ok(record)
}

/// The 128-bit file ID. ReFS needs it to tell files apart, and FAT does not have it.
pub fn long_identity(file: &File) -> io::Result<FILE_ID_INFO> {
    let mut record = FILE_ID_INFO::default();
    let (start, length) = ((&raw mut record).cast(), size_of::<FILE_ID_INFO>() as u32);
    // SAFETY: the handle is open, and the record is that of the class.
    succeeded(unsafe {
        GetFileInformationByHandleEx(file.as_raw_handle(), FileIdInfo, start, length)
    })?;
    Ok(record)
}

/// Sets whether a file is removed when it is closed. It must be open with the right to delete.
pub fn set_delete_on_close(file: &File, is_removed: bool) -> io::Result<()> {
    let record = FILE_DISPOSITION_INFO { DeleteFile: is_removed };
    let (start, length) = ((&raw const record).cast(), size_of_val(&record) as u32);
    // SAFETY: the handle is open, and the record is that of the class.
    succeeded(unsafe {
        SetFileInformationByHandle(file.as_raw_handle(), FileDispositionInfo, start, length)
    })
}

/// Moves a file that is open with the right to delete, unless the name is taken.
pub fn rename_open(file: &File, to: &Path) -> io::Result<()> {
    let name = long_form(to)?;
    let length = size_of::<FILE_RENAME_INFO>() + size_of_val(&name[..]);
    // Zeros mean "do not replace" and "no root directory". Using `u64` keeps the record aligned.
    let mut buffer = vec![0u64; length.div_ceil(size_of::<u64>())];
    let record = buffer.as_mut_ptr().cast::<FILE_RENAME_INFO>();
    // SAFETY: the buffer holds the record and the name at its end, and the handle is open.
    succeeded(unsafe {
        (*record).FileNameLength = size_of_val(&name[..name.len() - 1]) as u32;
        let own_name = record.byte_add(offset_of!(FILE_RENAME_INFO, FileName)).cast::<u16>();
        own_name.copy_from_nonoverlapping(name.as_ptr(), name.len());
        let handle = file.as_raw_handle();
        SetFileInformationByHandle(handle, FileRenameInfo, record.cast(), length as u32)
    })
}

/// Moves a file, unless the name is taken.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (long_form(from)?, long_form(to)?);
    // SAFETY: both paths are terminated.
    succeeded(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

/// A security descriptor that Windows has written. Using `u32` keeps it aligned.
#[derive(PartialEq)]
pub struct Security(Vec<u32>);

/// Reads one part of a file's security descriptor, such as the owner.
pub fn security(path: &Path, part: OBJECT_SECURITY_INFORMATION) -> io::Result<Security> {
    // An ACL has at most 64 KiB, and the rest of a descriptor is short.
    const LENGTH: u32 = 65 << 10;
    let (path, mut words, mut needed) = (long_form(path)?, vec![0u32; LENGTH as usize / 4], 0);
    // SAFETY: the path is terminated, and the function writes within `words`.
    succeeded(unsafe {
        GetFileSecurityW(path.as_ptr(), part, words.as_mut_ptr().cast(), LENGTH, &mut needed)
    })?;
    Ok(Security(words))
}

pub fn set_security(
    path: &Path,
    part: OBJECT_SECURITY_INFORMATION,
    security: &Security,
) -> io::Result<()> {
    // These are bits of the control field, which is the upper half of the first number.
    const AUTO_INHERIT_REQUIRED: u32 = 0x100 << 16;
    const AUTO_INHERITED: u32 = 0x400 << 16;
    let (path, mut words) = (long_form(path)?, security.0.clone());
    // Otherwise Windows clears the second bit, and the file stops following its directory.
    if words[0] & AUTO_INHERITED != 0 {
        words[0] |= AUTO_INHERIT_REQUIRED;
    }
    // SAFETY: the path is terminated, and `words` holds a whole descriptor.
    succeeded(unsafe { SetFileSecurityW(path.as_ptr(), part, words.as_mut_ptr().cast()) })
}

/// Waits for an exclusive lock on one byte, which may lie past the end of the file.
pub fn lock_byte(file: &File, offset: u64) -> io::Result<()> {
    let mut at = OVERLAPPED::default();
    at.Anonymous.Anonymous.Offset = offset as u32;
    at.Anonymous.Anonymous.OffsetHigh = (offset >> 32) as u32;
    // SAFETY: the handle is open and synchronous, so `at` is not used after the call.
    succeeded(unsafe {
        LockFileEx(file.as_raw_handle(), LOCKFILE_EXCLUSIVE_LOCK, 0, 1, 0, &mut at)
    })
}

pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_handle` gives the handle up, so nothing uses or closes it again.
    succeeded(unsafe { CloseHandle(file.into_raw_handle()) })
}

pub fn turn_off_error_dialogs() {
    // SAFETY: it only sets a flag of this process.
    unsafe { SetErrorMode(SEM_FAILCRITICALERRORS) };
}
