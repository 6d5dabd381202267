//! For a program that has `std`.

use super::file::File;

impl From<std::fs::File> for File {
    fn from(file: std::fs::File) -> Self {
        Self::owning(std::os::fd::IntoRawFd::into_raw_fd(file))
    }
}
