//! The kernel's error numbers, and descriptions of the common ones.

use core::num::NonZeroU32;

use linux_raw_sys::errno::*;

pub type Result<T> = core::result::Result<T, Error>;

/// An error number from the operating system.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Error(NonZeroU32);

const REASONS: [(u32, &str); 19] = [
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
    (ENOTUNIQ, "another name differs from it only in case"),
    (EILSEQ, "the file system cannot hold that name"),
    (EDQUOT, "disk quota exceeded"),
];

impl Error {
    pub const ACCESS: Self = Self::new(EACCES);
    pub const BROKEN_PIPE: Self = Self::new(EPIPE);
    pub const ENDS_EARLY: Self = Self::new(ENODATA);
    pub const EXISTS: Self = Self::new(EEXIST);
    pub const IS_DIRECTORY: Self = Self::new(EISDIR);
    pub const NAME_CLASH: Self = Self::new(ENOTUNIQ);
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

    /// A description, for the common errors only.
    pub fn reason(self) -> Option<&'static str> {
        REASONS.iter().find(|(number, _)| *number == self.number()).map(|(_, reason)| *reason)
    }

    /// The meaning of this error when it comes from creating or renaming an entry. FAT and exFAT
    /// report a forbidden character as `EINVAL`.
    pub fn for_new_name(self) -> Self {
        if self.number() == EINVAL { Self::new(EILSEQ) } else { self }
    }

    /// Whether the disk is full, or the user's quota is used up.
    pub fn is_full(self) -> bool {
        matches!(self.number(), ENOSPC | EDQUOT)
    }

    /// Whether the file system does not support the operation. FAT reports that as `EPERM`, SMB as
    /// `EOPNOTSUPP` or `EACCES`, and FUSE as `ENOSYS`; an unknown flag gives `EINVAL`. A hard link
    /// is also impossible across mounts (`EXDEV`), or to a file that has too many links (`EMLINK`).
    #[inline(never)]
    pub fn is_unsupported(self) -> bool {
        matches!(self.number(), EPERM | EACCES | EOPNOTSUPP | ENOSYS | EINVAL | EXDEV | EMLINK)
    }
}
