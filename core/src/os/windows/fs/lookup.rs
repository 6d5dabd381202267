//! Opens files through ntdll: by name in an open directory, or by path from the current directory.

use core::mem::MaybeUninit;

use super::handle::Handle;
use super::path::to_nt_path;
use crate::os::windows::api::*;
use crate::os::windows::error::{Error, Result, check};
use crate::os::windows::wide::{MAX_PATH_UNITS, each_unit};

/// A pseudo-handle for the current directory. With it, a name may be any path.
pub const CURRENT: HANDLE = 0;

/// The parameters of `NtCreateFile`.
#[derive(Clone, Copy)]
pub struct OpenOptions {
    pub access: u32,
    pub disposition: u32,
    pub options: u32,
    /// What other processes may do while the file is open.
    pub sharing: u32,
    /// The security descriptor of a new file or directory. If it is null, the rights are inherited.
    pub security: *const u32,
}

impl OpenOptions {
    /// Opens an existing entry. If that is a link, opens the link and not its target. Other
    /// processes can still read, write and remove the open file.
    pub const fn no_follow(access: u32) -> Self {
        let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
        Self {
            access,
            disposition: FILE_OPEN,
            options: FILE_OPEN_REPARSE_POINT,
            sharing,
            security: core::ptr::null(),
        }
    }
}

/// Calls `act` with `name` in the form that ntdll takes.
#[inline(never)]
fn with_name(
    root: HANDLE,
    name: &[u8],
    act: &mut dyn FnMut(ObjectAttributes) -> NTSTATUS,
) -> Result<()> {
    let name = match name {
        _ if root == CURRENT => &to_nt_path(name),
        b"." => &[][..],
        _ => name,
    };
    // SAFETY: the count is 0.
    unsafe {
        with_name_after(root, &mut [MaybeUninit::<u16>::uninit(); MAX_PATH_UNITS], 0, name, act)
    }
}

/// Like [`with_name`], but passes the full path. For an open directory it allocates nothing,
/// because the stub never frees memory and may call this for every directory of a tree.
#[inline(never)]
pub fn with_whole_path(
    root: HANDLE,
    name: &[u8],
    act: &mut dyn FnMut(ObjectAttributes) -> NTSTATUS,
) -> Result<()> {
    if root == CURRENT {
        return with_name(root, name, act);
    }
    let mut units = [MaybeUninit::<u16>::uninit(); MAX_PATH_UNITS];
    // SAFETY: the function writes at most as many units as it is told.
    let count = unsafe {
        GetFinalPathNameByHandleW(root, units.as_mut_ptr().cast(), MAX_PATH_UNITS as u32, 0)
    } as usize;
    if !(1..MAX_PATH_UNITS).contains(&count) {
        return Err(Error::UNSUPPORTED);
    }
    // The path starts with `\\?\`, which ntdll spells `\??\`.
    units[1].write(u16::from(b'?'));
    // SAFETY: that many units have been written.
    let is_a_drive = unsafe { units[count - 1].assume_init() } == u16::from(b'\\');
    units[count].write(u16::from(b'\\'));
    // SAFETY: the path and the backslash after it have been written.
    unsafe { with_name_after(CURRENT, &mut units, count + usize::from(!is_a_drive), name, act) }
}

/// Calls `act` with the first `count` of `units`, followed by `name`.
///
/// # Safety
/// The first `count` of `units` must be initialised.
#[inline(never)]
unsafe fn with_name_after(
    root: HANDLE,
    units: &mut [MaybeUninit<u16>; MAX_PATH_UNITS],
    mut count: usize,
    name: &[u8],
    act: &mut dyn FnMut(ObjectAttributes) -> NTSTATUS,
) -> Result<()> {
    const CASE_INSENSITIVE: u32 = 0x40;
    each_unit(name, &mut |unit| {
        if let Some(place) = units.get_mut(count) {
            place.write(if unit == b'/'.into() { b'\\'.into() } else { unit });
        }
        count += 1;
    });
    let length = u16::try_from(2 * count).map_err(|_| Error::NAME_TOO_LONG)?;
    let name = &UnicodeString { length, capacity: length, units: units.as_ptr().cast() };
    let (length, security) = (size_of::<ObjectAttributes>() as u32, core::ptr::null());
    check(act(ObjectAttributes {
        length,
        root,
        name,
        attributes: CASE_INSENSITIVE,
        security,
        quality: 0,
    }))
}

/// Whether `path` ends in a `.`, which is never a link. Windows drops that `.` from the text of the
/// path, and would then take it for a junction that leads to the directory.
pub fn is_the_directory_itself(path: &[u8]) -> bool {
    matches!(path, b"." | [.., b'/' | b'\\', b'.'])
}

#[inline(never)]
pub fn open(root: HANDLE, name: &[u8], how: OpenOptions) -> Result<Handle> {
    let (access, mut options) =
        (how.access | SYNCHRONIZE, how.options | FILE_SYNCHRONOUS_IO_NONALERT);
    if is_the_directory_itself(name) {
        options &= !FILE_OPEN_REPARSE_POINT;
    }
    let mut handle = 0;
    with_name(root, name, &mut |object| {
        let object = &ObjectAttributes { security: how.security.cast(), ..object };
        // SAFETY: the name and the security descriptor outlive the call.
        unsafe {
            NtCreateFile(
                &mut handle,
                access,
                object,
                &mut [0; 2],
                0,
                FILE_ATTRIBUTE_NORMAL,
                how.sharing,
                how.disposition,
                options,
                0,
                0,
            )
        }
    })?;
    Ok(Handle(handle))
}
