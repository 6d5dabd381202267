//! The few facts about the target system that portable code needs.

/// The Windows stub is not compiled for a Windows target, so the `windows` feature marks it.
const IS_WINDOWS: bool = cfg!(any(windows, feature = "windows"));

pub const VARIABLES_IGNORE_CASE: bool = IS_WINDOWS;

/// The path separator in messages.
pub const SEPARATOR: u8 = if IS_WINDOWS { b'\\' } else { b'/' };

/// Whether the system has Unix permission bits.
pub const HAS_MODES: bool = !IS_WINDOWS;

/// Whether a directory cannot be renamed while a file below it is open, nor removed while a process
/// works in it.
pub const LOCKS_DIRECTORIES: bool = IS_WINDOWS;
