//! Looks a name up in an open directory, or a user's path from the current one.

use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::api::*;
use super::error::{Error, Result, check};
use super::handle::Handle;
use super::path::native;
use super::wide::{LONGEST_PATH, each_unit};

/// Stands for the current directory, where a name may be any path.
pub const CURRENT: HANDLE = 0;

/// Virus scanners and indexers hold a new file for a moment.
const RETRIES: u32 = 10;
const MILLISECONDS_BETWEEN_RETRIES: u32 = 100;

/// A security descriptor that inherits nothing, and gives all rights in a directory and below it to
/// its owner, the system and administrators: `D:P(A;OICI;FA;;;OW)(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)`.
#[rustfmt::skip]
static PRIVATE: [u32; 23] = [
    0x9004_0001, 0, 0, 0, 20,
    0x0048_0002, 3,
    0x0014_0300, 0x001f_01ff, 0x0101, 0x0300_0000, 4,
    0x0014_0300, 0x001f_01ff, 0x0101, 0x0500_0000, 18,
    0x0018_0300, 0x001f_01ff, 0x0201, 0x0500_0000, 32, 544,
];

/// How to open.
#[derive(Clone, Copy)]
pub struct Opening {
    pub access: u32,
    pub disposition: u32,
    pub options: u32,
    /// A new file or directory gets [`PRIVATE`] access rights, instead of inheriting them.
    pub is_private: bool,
}

impl Opening {
    /// What has the name, even if it is a link.
    pub const fn itself(access: u32) -> Self {
        Self { access, disposition: FILE_OPEN, options: FILE_OPEN_REPARSE_POINT, is_private: false }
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
        _ if root == CURRENT => &native(name),
        b"." => &[][..],
        _ => name,
    };
    // SAFETY: the count is 0.
    unsafe {
        with_name_after(root, &mut [MaybeUninit::<u16>::uninit(); LONGEST_PATH], 0, name, act)
    }
}

/// The same with the whole path. It allocates nothing below an open directory, since the stub never
/// frees and may ask this of each directory in a tree.
#[inline(never)]
pub fn with_whole_path(
    root: HANDLE,
    name: &[u8],
    act: &mut dyn FnMut(ObjectAttributes) -> NTSTATUS,
) -> Result<()> {
    if root == CURRENT {
        return with_name(root, name, act);
    }
    let mut units = [MaybeUninit::<u16>::uninit(); LONGEST_PATH];
    // SAFETY: the function writes within the room that it is given.
    let count = unsafe {
        GetFinalPathNameByHandleW(root, units.as_mut_ptr().cast(), LONGEST_PATH as u32, 0)
    } as usize;
    if !(1..LONGEST_PATH).contains(&count) {
        return Err(Error::UNSUPPORTED);
    }
    // It starts with `\\?\`, which ntdll knows as `\??\`.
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
    units: &mut [MaybeUninit<u16>; LONGEST_PATH],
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

/// Others may go on reading, writing and removing what is open.
#[inline(never)]
pub fn open(root: HANDLE, name: &[u8], how: Opening) -> Result<Handle> {
    const SHARE_ALL: u32 = 7;
    let (access, options) = (how.access | SYNCHRONIZE, how.options | FILE_SYNCHRONOUS_IO_NONALERT);
    let mut handle = 0;
    with_name(root, name, &mut |object| {
        let security = if how.is_private { PRIVATE.as_ptr().cast() } else { core::ptr::null() };
        let object = &ObjectAttributes { security, ..object };
        // SAFETY: the name and the security descriptor outlive the call.
        unsafe {
            NtCreateFile(
                &mut handle,
                access,
                object,
                &mut [0; 2],
                0,
                FILE_ATTRIBUTE_NORMAL,
                SHARE_ALL,
                how.disposition,
                options,
                0,
                0,
            )
        }
    })?;
    Ok(Handle(handle))
}

/// Tries again for a second while `is_passing` says so of the error.
#[inline(never)]
pub fn patiently(
    is_passing: fn(Error) -> bool,
    attempt: &mut dyn FnMut() -> Result<()>,
) -> Result<()> {
    for _ in 0..RETRIES {
        match attempt() {
            Err(error) if is_passing(error) => Sleep(MILLISECONDS_BETWEEN_RETRIES),
            outcome => return outcome,
        }
    }
    attempt()
}

/// The files of a program cannot be removed until a moment after its end. One that goes on running
/// looks the same and may have many, so this waits in vain only once.
pub fn once_unloaded(remove: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    static IS_IN_VAIN: AtomicBool = AtomicBool::new(false);
    let outcome = patiently(|error| error == Error::ACCESS && !IS_IN_VAIN.load(Relaxed), remove);
    IS_IN_VAIN.fetch_or(outcome == Err(Error::ACCESS), Relaxed);
    outcome
}
