//! Making an archive from a program. The options are in the modules below, grouped as the program's
//! help groups them.

mod contents;
mod platforms;
mod running;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use pack_core::encryption::Passphrase;

use super::listener::{Progress, Watcher};
use crate::add::add;
use crate::create::create;
use crate::create::options::{Options, Recipe, check_passphrase};
use crate::encode::Observer;
use crate::error::{Error, ErrorKind, Result};
use crate::files::{Destination, Secret};

/// Describes an archive, and writes it. Each option of `pack create` has a method, most of them of
/// the same name. A value that is not valid is an error of [`Self::write`].
#[derive(Clone, Debug)]
pub struct Builder {
    options: Options,
    passphrase: Option<Passphrase>,
    force: bool,
    watcher: Watcher,
    /// What is wrong with the first value that was not valid.
    invalid_value: Option<String>,
}

impl Builder {
    /// An archive of a directory's contents, or of one file.
    pub fn new(input: impl Into<PathBuf>) -> Self {
        let options = Options { inputs: vec![input.into()], ..Options::default() };
        Self {
            options,
            passphrase: None,
            force: false,
            watcher: Watcher::default(),
            invalid_value: None,
        }
    }

    /// Encrypts the archive. The passphrase is one line without its end, of 1 to 1,024 bytes.
    #[must_use]
    pub fn encrypt(mut self, passphrase: impl Into<String>) -> Self {
        self.passphrase = Some(Passphrase::new(passphrase.into().into_bytes()));
        self
    }

    /// Allows [`Self::write`] to replace an existing file.
    #[must_use]
    pub fn force(mut self, force: bool) -> Self {
        self.force = force;
        self
    }

    /// Uses at most this many threads. With 0, it uses what the CPUs and the memory allow.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.compression.threads = NonZeroUsize::new(threads);
        self
    }

    /// Calls `callback` with the progress, often and from any thread. If it returns `Break`, the
    /// work is undone and fails as [`Cancelled`](crate::ErrorKind::Cancelled).
    #[must_use]
    pub fn progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.watcher = Watcher::new(Box::new(callback));
        self
    }

    /// Writes the archive, whole or not at all, and returns any warnings, such as for a skipped
    /// socket.
    pub fn write(&self, output: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        self.run(|recipe, observer| {
            let destination = Destination::new(output.as_ref(), self.force)?;
            create(recipe, self.passphrase.as_ref(), &destination, observer).map(drop)
        })
    }

    /// Adds the inputs to an archive that exists, as `pack add` does, and returns any warnings.
    /// Only the options that choose and compress files apply. For an encrypted archive, give its
    /// passphrase to [`Self::encrypt`].
    pub fn add_to(&self, archive: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let secret = self.passphrase.as_ref().map_or(Secret::Missing, Secret::Given);
        self.run(|recipe, observer| {
            add(archive.as_ref(), &recipe.input, &recipe.compression, secret, observer).map(drop)
        })
    }

    fn run(&self, work: impl FnOnce(&Recipe, &dyn Observer) -> Result<()>) -> Result<Vec<String>> {
        let outcome = self.watcher.watch(|observer| {
            if let Some(why) = &self.invalid_value {
                return Err(Error::new(why));
            }
            let recipe = self.options.clone().validate(observer)?;
            self.passphrase.as_ref().map_or(Ok(()), check_passphrase)?;
            work(&recipe, observer)
        });
        outcome
            .map(|((), warnings)| warnings)
            .map_err(|error| error.or_kind(ErrorKind::InvalidInput))
    }

    /// The parsed value. If parsing has failed, keeps the reason for [`Self::write`] to report.
    fn valid<T>(&mut self, parsed: Result<T, impl Into<String>>) -> Option<T> {
        parsed.map_err(|why| _ = self.invalid_value.get_or_insert(why.into())).ok()
    }
}
