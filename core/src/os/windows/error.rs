//! The error numbers of Windows, and descriptions of the common ones.

use core::num::NonZeroU32;

use super::api::{BOOL, GetLastError, NTSTATUS, RtlNtStatusToDosError};

pub type Result<T> = core::result::Result<T, Error>;

/// An error number from the operating system.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Error(NonZeroU32);

const INVALID_FUNCTION: u32 = 1;
const FILE_NOT_FOUND: u32 = 2;
const PATH_NOT_FOUND: u32 = 3;
const ACCESS_DENIED: u32 = 5;
const NOT_ENOUGH_MEMORY: u32 = 8;
const NOT_SAME_DEVICE: u32 = 17;
const WRITE_PROTECT: u32 = 19;
const SHARING_VIOLATION: u32 = 32;
const LOCK_VIOLATION: u32 = 33;
const HANDLE_EOF: u32 = 38;
const HANDLE_DISK_FULL: u32 = 39;
const NOT_SUPPORTED: u32 = 50;
const DUP_NAME: u32 = 52;
const FILE_EXISTS: u32 = 80;
const INVALID_PARAMETER: u32 = 87;
const BROKEN_PIPE: u32 = 109;
const DISK_FULL: u32 = 112;
const INVALID_NAME: u32 = 123;
const DIR_NOT_EMPTY: u32 = 145;
const BAD_ARGUMENTS: u32 = 160;
const ALREADY_EXISTS: u32 = 183;
const BAD_EXE_FORMAT: u32 = 193;
const FILENAME_EXCED_RANGE: u32 = 206;
const EXE_MACHINE_TYPE_MISMATCH: u32 = 216;
const VIRUS_INFECTED: u32 = 225;
const NO_DATA: u32 = 232;
const DIRECTORY: u32 = 267;
const DIRECTORY_NOT_SUPPORTED: u32 = 336;
const STOPPED_ON_SYMLINK: u32 = 681;
const ELEVATION_REQUIRED: u32 = 740;
const TOO_MANY_LINKS: u32 = 1142;
const CANCELLED: u32 = 1223;
const USER_MAPPED_FILE: u32 = 1224;
const DISK_QUOTA_EXCEEDED: u32 = 1295;

const STATUS_DELETE_PENDING: NTSTATUS = 0xc000_0056_u32 as NTSTATUS;
const STATUS_FILE_IS_A_DIRECTORY: NTSTATUS = 0xc000_00ba_u32 as NTSTATUS;

const REASONS: [(u32, &str); 18] = [
    (FILE_NOT_FOUND, "no such file or directory"),
    (ACCESS_DENIED, "permission denied"),
    (NOT_ENOUGH_MEMORY, "out of memory"),
    (WRITE_PROTECT, "read-only file system"),
    (SHARING_VIOLATION, "another program is using it"),
    (HANDLE_EOF, "it ends early"),
    (DUP_NAME, "another name differs from it only in case"),
    (DISK_FULL, "no space left on device"),
    (INVALID_NAME, "not a valid name"),
    (BAD_ARGUMENTS, "a script's argument cannot hold a line end"),
    (ALREADY_EXISTS, "it already exists"),
    (BAD_EXE_FORMAT, "not a program for this machine"),
    (FILENAME_EXCED_RANGE, "name too long"),
    (VIRUS_INFECTED, "the virus scanner has blocked it"),
    (DIRECTORY, "not a directory"),
    (DIRECTORY_NOT_SUPPORTED, "it is a directory"),
    (STOPPED_ON_SYMLINK, "it is a junction or a symlink"),
    (ELEVATION_REQUIRED, "it must be run as administrator"),
];

impl Error {
    pub const ACCESS: Self = Self::new(ACCESS_DENIED);
    pub const BROKEN_PIPE: Self = Self::new(BROKEN_PIPE);
    pub const ENDS_EARLY: Self = Self::new(HANDLE_EOF);
    pub const EXISTS: Self = Self::new(ALREADY_EXISTS);
    pub const IN_USE: Self = Self::new(SHARING_VIOLATION);
    pub const IS_DIRECTORY: Self = Self::new(DIRECTORY_NOT_SUPPORTED);
    pub const NAME_CLASH: Self = Self::new(DUP_NAME);
    pub const NAME_TOO_LONG: Self = Self::new(FILENAME_EXCED_RANGE);
    pub const NOT_EMPTY: Self = Self::new(DIR_NOT_EMPTY);
    pub const NOT_FOUND: Self = Self::new(FILE_NOT_FOUND);
    pub const NO_MEMORY: Self = Self::new(NOT_ENOUGH_MEMORY);

    pub(super) const BAD_ARGUMENT: Self = Self::new(BAD_ARGUMENTS);
    pub(super) const DECLINED: Self = Self::new(CANCELLED);
    pub(super) const NEEDS_ELEVATION: Self = Self::new(ELEVATION_REQUIRED);
    pub(super) const IS_A_LINK: Self = Self::new(STOPPED_ON_SYMLINK);
    pub(super) const NOT_A_DIRECTORY: Self = Self::new(DIRECTORY);
    pub(super) const UNSUPPORTED: Self = Self::new(NOT_SUPPORTED);

    /// Maps numbers with the same meaning to one of them.
    pub const fn new(number: u32) -> Self {
        let number = match number {
            PATH_NOT_FOUND => FILE_NOT_FOUND,
            FILE_EXISTS => ALREADY_EXISTS,
            NO_DATA => BROKEN_PIPE,
            HANDLE_DISK_FULL | DISK_QUOTA_EXCEEDED => DISK_FULL,
            LOCK_VIOLATION | USER_MAPPED_FILE => SHARING_VIOLATION,
            EXE_MACHINE_TYPE_MISMATCH => BAD_EXE_FORMAT,
            other => other,
        };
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

    /// The meaning of this error when it comes from creating or renaming an entry.
    pub fn for_new_name(self) -> Self {
        self
    }

    /// Whether the disk is full, or the user's quota is used up.
    pub fn is_full(self) -> bool {
        self.number() == DISK_FULL
    }

    /// Whether the file system does not support the operation.
    pub fn is_unsupported(self) -> bool {
        matches!(
            self.number(),
            INVALID_FUNCTION | NOT_SUPPORTED | INVALID_PARAMETER | NOT_SAME_DEVICE | TOO_MANY_LINKS
        )
    }
}

/// The outcome of a function of kernel32.
#[inline(never)]
pub fn succeeded(answer: BOOL) -> Result<()> {
    if answer == 0 { Err(Error::new(GetLastError())) } else { Ok(()) }
}

/// The outcome of a function of ntdll.
#[inline(never)]
pub fn check(status: NTSTATUS) -> Result<()> {
    match status {
        0.. => Ok(()),
        // On FAT and on network shares, a removed file keeps its name until everyone has closed it.
        STATUS_DELETE_PENDING => Err(Error::IN_USE),
        STATUS_FILE_IS_A_DIRECTORY => Err(Error::IS_DIRECTORY),
        _ => Err(Error::new(RtlNtStatusToDosError(status))),
    }
}
