//! What an administrator can set on a file besides its mode: the owner, and extended attributes.
//! Linux keeps ACLs, capabilities and SELinux labels in extended attributes.

use linux_raw_sys::general::*;

use super::directory::{Access, Directory};
use super::file::File;
use crate::os::linux::error::Result;
use crate::os::linux::syscall::call;
use crate::text::fields;

/// The kernel's limit for a list of names, and for one value.
const ROOM: usize = XATTR_SIZE_MAX as usize;

/// These sign a file's contents, so they would make a file with other contents unusable.
const BOUND_TO_CONTENTS: [&[u8]; 2] = [b"security.ima", b"security.evm"];

const ACL: &core::ffi::CStr = c"system.posix_acl_access";

impl Directory {
    /// Opens a file, a directory or a symlink, to read or change its metadata.
    #[inline(never)]
    pub fn open_metadata(&self, name: &[u8]) -> Result<File> {
        // A symlink and another user's private file open only by path, which serves for the owner.
        self.open_despite_mode(name, Access::ReadInPlace)
            .or_else(|_| self.open_with(name, O_PATH | O_NOFOLLOW).map(File::owning))
    }
}

impl File {
    /// Changes the owner and the group. If only root could, it changes the group alone, or nothing.
    /// The kernel removes the setuid and setgid bits and the capabilities.
    #[inline(never)]
    pub fn try_set_owner(&self, owner: u32, group: u32) {
        const UNCHANGED: u32 = u32::MAX;
        for owner in [owner, UNCHANGED] {
            let name = c"".as_ptr() as usize;
            let arguments =
                [self.raw(), name, owner as usize, group as usize, AT_EMPTY_PATH as usize];
            // SAFETY: the name is terminated, and the other arguments are numbers.
            if unsafe { call(__NR_fchownat, arguments) }.is_ok() {
                return;
            }
        }
    }

    /// Gives this file the extended attributes of `model`, and calls `lost` with the name of each
    /// attribute that it cannot take. This may change the mode, so the caller must set that next.
    #[inline(never)]
    pub fn copy_attributes(&self, model: &Self, lost: &mut dyn FnMut(&[u8])) {
        // An ACL that came from the directory's default would open the file to more users.
        // SAFETY: the name is terminated.
        let _ = unsafe { call(__NR_fremovexattr, [self.raw(), ACL.as_ptr() as usize]) };
        // SAFETY: with a size of 0, the call only measures the list.
        if let Ok(1..) = unsafe { call(__NR_flistxattr, [model.raw(), 0, 0]) } {
            self.copy_listed_attributes(model, lost);
        }
    }

    #[inline(never)]
    fn copy_listed_attributes(&self, model: &Self, lost: &mut dyn FnMut(&[u8])) {
        // The byte after the list stays zero, so even its last name is terminated.
        let (mut names, mut value, mut own) = ([0u8; ROOM + 1], [0u8; ROOM], [0u8; ROOM]);
        let arguments = [model.raw(), names.as_mut_ptr() as usize, ROOM];
        // SAFETY: the kernel writes within `names`.
        let length = unsafe { call(__NR_flistxattr, arguments) }.unwrap_or(0);
        // Only someone who may write to a file may set its `user.` attributes.
        let _ = self.set_mode((S_IRUSR | S_IWUSR) as u16);
        for name in fields(&names[..length], 0).filter(|name| !BOUND_TO_CONTENTS.contains(name)) {
            let read = |file: &Self, room: &mut [u8; ROOM]| {
                let arguments =
                    [file.raw(), name.as_ptr() as usize, room.as_mut_ptr() as usize, ROOM];
                // SAFETY: a zero follows the name in the list, and the kernel writes within `room`.
                unsafe { call(__NR_fgetxattr, arguments) }
            };
            let copied = read(model, &mut value).and_then(|length| {
                // Some file systems show attributes that nobody may set, with one value for all.
                if read(self, &mut own) == Ok(length) && own[..length] == value[..length] {
                    return Ok(0);
                }
                let arguments =
                    [self.raw(), name.as_ptr() as usize, value.as_ptr() as usize, length, 0];
                // SAFETY: the name is terminated, and the kernel reads within `value`.
                unsafe { call(__NR_fsetxattr, arguments) }
            });
            if copied.is_err() {
                lost(name);
            }
        }
    }
}
