//! The kernel's error numbers, and words for the ones users meet.

use core::num::NonZeroU32;

use linux_raw_sys::errno::*;

/// Why a system call failed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Errno(NonZeroU32);

/// Each reason follows its number, and ends where the next number or a NUL stands. Numbers that
/// would read as text have 128 added.
const REASONS: &[u8] = b"\x01operation not permitted\x02no such file or directory\
\x05input/output error\x08not a program for this machine\x0cout of memory\x0dpermission denied\
\x11it already exists\x14not a directory\x15it is a directory\x18too many open files\
\x1bfile too large\x1cno space left on device\x1eread-only file system\xa4name too long\
\xa8too many symbolic links\xbdit ends early\xfadisk quota exceeded\0";

#[allow(dead_code, reason = "pack and the stub each use a part")]
impl Errno {
    pub const ACCESS: Self = Self::new(EACCES);
    pub const AGAIN: Self = Self::new(EAGAIN);
    pub const BROKEN_PIPE: Self = Self::new(EPIPE);
    pub const ENDS_EARLY: Self = Self::new(ENODATA);
    pub const EXISTS: Self = Self::new(EEXIST);
    pub const INTERRUPTED: Self = Self::new(EINTR);
    pub const INVALID: Self = Self::new(EINVAL);
    pub const IS_DIRECTORY: Self = Self::new(EISDIR);
    pub const NAME_TOO_LONG: Self = Self::new(ENAMETOOLONG);
    pub const NOT_A_PROGRAM: Self = Self::new(ENOEXEC);
    pub const NOT_EMPTY: Self = Self::new(ENOTEMPTY);
    pub const NOT_PERMITTED: Self = Self::new(EPERM);
    pub const NOT_FOUND: Self = Self::new(ENOENT);
    pub const NO_MEMORY: Self = Self::new(ENOMEM);

    pub const fn new(number: u32) -> Self {
        match NonZeroU32::new(number) {
            Some(number) => Self(number),
            None => Self(NonZeroU32::MAX),
        }
    }

    pub fn number(self) -> u32 {
        self.0.get()
    }

    /// The reason in words, for the common errors.
    pub fn reason(self) -> Option<&'static [u8]> {
        let is_number = |byte: &u8| !(b' '..0x80).contains(byte);
        let start = REASONS
            .iter()
            .position(|byte| is_number(byte) && u32::from(byte & 0x7f) == self.number())?;
        let rest = REASONS.get(start + 1..)?;
        rest.get(..rest.iter().position(is_number)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reasons_stand_under_their_numbers() {
        let reason = |number| Errno::new(number).reason();
        assert_eq!(reason(EPERM), Some(&b"operation not permitted"[..]));
        assert_eq!(reason(ENOSPC), Some(&b"no space left on device"[..]));
        assert_eq!(reason(ELOOP), Some(&b"too many symbolic links"[..]));
        assert_eq!(reason(ENODATA), Some(&b"it ends early"[..]));
        assert_eq!(reason(EDQUOT), Some(&b"disk quota exceeded"[..]));
        assert_eq!(reason(ENOTCONN), None);
    }
}
