//! For a program that has `std`.

use std::os::windows::io::IntoRawHandle;

use super::fs::file::File;
use super::fs::handle::Handle;

impl From<std::fs::File> for File {
    fn from(file: std::fs::File) -> Self {
        Self(Handle(file.into_raw_handle() as isize))
    }
}

/// Messages go to the console.
pub const fn dialogs() -> Option<&'static crate::os::Dialogs> {
    None
}

pub mod own {}
