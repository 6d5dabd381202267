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
use crate::create::{self, Recipe};
use crate::encode::Observer;
use crate::error::{Error, ErrorKind, Result};
use crate::files::{Destination, Secret};

/// Describes an archive, and writes it. Each option of `pack create` has a method, most of them of
/// the same name. A value that is not valid is an error of [`Self::write`].
#[derive(Clone, Debug)]
pub struct Builder {
    recipe: Recipe,
    force: bool,
    watcher: Watcher,
    /// What is wrong with the first value that was not valid.
    mistake: Option<String>,
}

impl Builder {
    /// An archive of a directory's contents, or of one file.
    pub fn new(input: impl Into<PathBuf>) -> Self {
        let recipe = Recipe { inputs: vec![input.into()], ..Recipe::default() };
        Self { recipe, force: false, watcher: Watcher::default(), mistake: None }
    }

    /// Encrypts the archive. The passphrase is one line without its end, of 1 to 1,024 bytes.
    #[must_use]
    pub fn encrypt(mut self, passphrase: impl Into<String>) -> Self {
        self.recipe.passphrase = Some(Passphrase::new(passphrase.into().into_bytes()));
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
        self.recipe.threads = NonZeroUsize::new(threads);
        self
    }

    /// Has `callback` told how the work goes, often and from any thread. If it returns `Break`, the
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
        self.run(|observer| {
            let destination = Destination::new(output.as_ref(), self.force)?;
            create::create(&self.recipe, &destination, observer).map(drop)
        })
    }

    /// Adds the inputs to an archive that exists, as `pack add` does, and returns any warnings. Only
    /// the options for choosing and compressing files count, and the passphrase if it has one.
    pub fn add_to(&self, archive: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let secret = self.recipe.passphrase.as_ref().map_or(Secret::Missing, Secret::Given);
        self.run(|observer| create::add(archive.as_ref(), &self.recipe, secret, observer).map(drop))
    }

    fn run(&self, work: impl FnOnce(&dyn Observer) -> Result<()>) -> Result<Vec<String>> {
        let outcome = self.watcher.watch(|observer| {
            if let Some(mistake) = self.mistake.as_deref().or(create::mistake_in(&self.recipe)) {
                return Err(Error::new(mistake));
            }
            self.recipe.passphrase.as_ref().map_or(Ok(()), create::check_passphrase)?;
            work(observer)
        });
        outcome
            .map(|((), warnings)| warnings)
            .map_err(|error| error.or_kind(ErrorKind::InvalidInput))
    }

    /// A value that has been parsed. If it could not be, that is kept for later.
    fn valid<T>(&mut self, parsed: Result<T, impl Into<String>>) -> Option<T> {
        parsed.map_err(|mistake| _ = self.mistake.get_or_insert(mistake.into())).ok()
    }
}
