//! The kernel's error numbers, and words for the ones that users meet.

use core::num::NonZeroU32;

use linux_raw_sys::errno::*;

pub type Result<T> = core::result::Result<T, Error>;

/// Why the system refused.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Error(NonZeroU32);

const REASONS: [(u32, &str); 17] = [
    (EPERM, "operation not permitted"),
    (ENOENT, "no such file or directory"),
    (EIO, "input/output error"),
    (ENOEXEC, "not a program for this machine"),
    (ENOMEM, "out of memory"),
    (EACCES, "permission denied"),
    (EEXIST, "it already exists"),
    (ENOTDIR, "not a directory"),
    (EISDIR, "it is a directory"),
    (EMFILE, "too many open files"),
    (EFBIG, "file too large"),
    (ENOSPC, "no space left on device"),
    (EROFS, "read-only file system"),
    (ENAMETOOLONG, "name too long"),
    (ELOOP, "too many symbolic links"),
    (ENODATA, "it ends early"),
    (EDQUOT, "disk quota exceeded"),
];

impl Error {
    pub const ACCESS: Self = Self::new(EACCES);
    pub const BROKEN_PIPE: Self = Self::new(EPIPE);
    pub const ENDS_EARLY: Self = Self::new(ENODATA);
    pub const EXISTS: Self = Self::new(EEXIST);
    pub const IS_DIRECTORY: Self = Self::new(EISDIR);
    pub const NAME_TOO_LONG: Self = Self::new(ENAMETOOLONG);
    pub const NOT_EMPTY: Self = Self::new(ENOTEMPTY);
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
    pub fn reason(self) -> Option<&'static str> {
        REASONS.iter().find(|(number, _)| *number == self.number()).map(|(_, reason)| *reason)
    }

    /// Whether the file system has no room for this user.
    pub fn is_full(self) -> bool {
        matches!(self.number(), ENOSPC | EDQUOT)
    }

    /// Whether the file system cannot do this kind of thing. FAT says so with `EPERM`, SMB with
    /// `EOPNOTSUPP` or `EACCES`, FUSE with `ENOSYS`, and any of them with `EINVAL` for a flag. A hard
    /// link is also out of reach across a mount, or for a file that has too many.
    #[inline(never)]
    pub fn is_unsupported(self) -> bool {
        matches!(self.number(), EPERM | EACCES | EOPNOTSUPP | ENOSYS | EINVAL | EXDEV | EMLINK)
    }
}
