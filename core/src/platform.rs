//! The little that portable code must know of the system that it is for.

/// The stub for Windows is compiled for another target, and so has a feature of that name.
const IS_WINDOWS: bool = cfg!(any(windows, feature = "windows"));

pub const VARIABLES_IGNORE_CASE: bool = IS_WINDOWS;

/// What stands between the names in a path that people see.
pub const SEPARATOR: u8 = if IS_WINDOWS { b'\\' } else { b'/' };

/// Whether the mode of the directory that was packed means anything.
pub const HAS_MODES: bool = !IS_WINDOWS;
