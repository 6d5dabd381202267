//! What an administrator can set on a file: on Windows, its access control list (DACL).

use super::directory::Directory;
use super::file::File;
use super::lookup::{OpenOptions, open};
use crate::os::windows::api::*;
use crate::os::windows::error::{Result, check};

const DACL_SECURITY_INFORMATION: u32 = 4;

/// A self-relative security descriptor, with room for the longest DACL.
type Descriptor = [u32; (20 + u16::MAX as usize).div_ceil(4)];

impl Directory {
    /// Opens a file or a directory, to read its metadata and, if the user may, to change it.
    #[inline(never)]
    pub fn open_metadata(&self, name: &[u8]) -> Result<File> {
        let with =
            |access| open(self.raw(), name, OpenOptions::no_follow(access | FILE_READ_ATTRIBUTES));
        with(READ_CONTROL | WRITE_DAC).or_else(|_| with(READ_CONTROL)).map(File)
    }
}

impl File {
    /// A file belongs to the user who extracts it.
    pub fn try_set_owner(&self, _: u32, _: u32) {}

    /// Gives this file the DACL of `model`, and calls `lost` if it cannot.
    #[inline(never)]
    pub fn copy_attributes(&self, model: &Self, lost: &mut dyn FnMut(&[u8])) {
        // These are bits of the control field, which is the upper half of the first number.
        const AUTO_INHERIT_REQUIRED: u32 = 0x100 << 16;
        const AUTO_INHERITED: u32 = 0x400 << 16;
        let (mut wanted, mut own) = ([0; _], [0; _]);
        // FAT has no DACLs.
        if model.read_dacl(&mut wanted).is_err()
            || self.read_dacl(&mut own).is_err()
            || own == wanted
        {
            return;
        }
        // Otherwise Windows clears the second bit, and the file stops following its directory.
        if wanted[0] & AUTO_INHERITED != 0 {
            wanted[0] |= AUTO_INHERIT_REQUIRED;
        }
        // SAFETY: `wanted` holds a whole descriptor, which the function only reads.
        let status = unsafe {
            NtSetSecurityObject(self.raw(), DACL_SECURITY_INFORMATION, wanted.as_ptr().cast())
        };
        if check(status).is_err() {
            lost(b"ACL");
        }
    }

    fn read_dacl(&self, descriptor: &mut Descriptor) -> Result<()> {
        let (start, capacity) = (descriptor.as_mut_ptr().cast(), size_of::<Descriptor>() as u32);
        // SAFETY: the function writes within `descriptor`.
        check(unsafe {
            NtQuerySecurityObject(self.raw(), DACL_SECURITY_INFORMATION, start, capacity, &mut 0)
        })
    }
}
