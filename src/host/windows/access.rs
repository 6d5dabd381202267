//! The times of a new file. Its permissions are inherited from its directory, as for any copy.

use std::fs::{File, FileTimes};
use std::io;

use super::metadata::Metadata;

/// The times to set on a new file, or `None` to keep the time of writing.
#[derive(Clone, Copy)]
pub struct Access(Option<FileTimes>);

/// The attributes that could not be set on a file.
pub enum Shortfall {
    #[expect(dead_code, reason = "a program needs no such permission here")]
    RunPermission,
    /// The names of the input file's attributes that could not be copied.
    Attributes(Vec<&'static str>),
}

impl Access {
    pub const DATA: Self = Self(None);
    pub const PROGRAM: Self = Self(None);

    /// Copies an existing file's times.
    pub fn of(metadata: &Metadata) -> Self {
        Self(metadata.times())
    }

    /// Does not copy the times. This is for a file whose content differs from the original's.
    #[must_use]
    pub fn without_times(self) -> Self {
        Self(None)
    }

    pub fn grant(self, file: &File) -> io::Result<Option<Shortfall>> {
        let is_refused = self.0.is_some_and(|times| file.set_times(times).is_err());
        Ok(is_refused.then(|| Shortfall::Attributes(vec!["time"])))
    }
}
