//! What a new file is given once it is whole. Who may use it comes from its directory, as for a copy.

use std::fs::{File, FileTimes};
use std::io;

use super::metadata::Metadata;

/// The times to give a new file, if not its own.
#[derive(Clone, Copy)]
pub struct Access(Option<FileTimes>);

/// What a file could not be given.
pub enum Shortfall {
    #[expect(dead_code, reason = "a program needs no such permission here")]
    RunPermission,
    /// The names of an original's attributes.
    Attributes(Vec<&'static str>),
}

impl Access {
    pub const DATA: Self = Self(None);
    pub const PROGRAM: Self = Self(None);

    /// An existing file's times.
    pub fn of(metadata: &Metadata) -> Self {
        Self(metadata.times())
    }

    /// The same for a file whose content differs from the original's, and so has times of its own.
    #[must_use]
    pub fn without_times(self) -> Self {
        Self(None)
    }

    pub fn grant(self, file: &File) -> io::Result<Option<Shortfall>> {
        let is_refused = self.0.is_some_and(|times| file.set_times(times).is_err());
        Ok(is_refused.then(|| Shortfall::Attributes(vec!["time"])))
    }
}
