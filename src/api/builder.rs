//! Making an archive from a program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pack_core::encryption::Passphrase;

use super::warnings::Warnings;
use crate::create::{self, Pattern, Recipe};
use crate::encode::Preset;
use crate::error::Error;
use crate::files::Destination;

/// Describes an archive, and writes it.
#[derive(Clone, Debug)]
pub struct Builder {
    recipe: Recipe,
    exclude: Vec<String>,
    block_size: Option<u64>,
    force: bool,
}

impl Builder {
    /// An archive of a directory's contents, or of one file.
    pub fn new(input: impl Into<PathBuf>) -> Self {
        Self {
            recipe: Recipe { inputs: vec![input.into()], ..Recipe::default() },
            exclude: Vec::new(),
            block_size: None,
            force: false,
        }
    }

    /// Sets the trade between size and time.
    #[must_use]
    pub fn preset(mut self, preset: Preset) -> Self {
        self.recipe.preset = preset;
        self
    }

    /// Sets the length of the blocks that are compressed one by one, as `--block-size` does.
    /// [`Self::write`] fails unless it is from 64 KiB to 45 MiB.
    #[must_use]
    pub fn block_size(mut self, bytes: u64) -> Self {
        self.block_size = Some(bytes);
        self
    }

    /// Leaves out what matches `glob`, as `--exclude` does.
    #[must_use]
    pub fn exclude(mut self, glob: impl Into<String>) -> Self {
        self.exclude.push(glob.into());
        self
    }

    /// Sets the line that the archive prints when it starts.
    #[must_use]
    pub fn label(mut self, label: impl Into<OsString>) -> Self {
        self.recipe.label = Some(label.into());
        self
    }

    /// Makes the archive an installer that runs `command`: a program and its arguments.
    #[must_use]
    pub fn installer(mut self, command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.recipe.command = command.into_iter().map(Into::into).collect();
        self.recipe.app = false;
        self
    }

    /// Makes the archive an app that behaves as `command`.
    #[must_use]
    pub fn app(mut self, command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self = self.installer(command);
        self.recipe.app = true;
        self
    }

    /// Encrypts the archive, as `--encrypt` does. The passphrase is one line without its end, of 1
    /// to 1,024 bytes.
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

    /// Writes the archive, whole or not at all, and returns any warnings, such as for a skipped
    /// socket.
    pub fn write(&self, output: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let exclude = self
            .exclude
            .iter()
            .map(|glob| Pattern::new(glob))
            .collect::<Result<_, _>>()
            .map_err(Error::new)?;
        self.recipe.passphrase.as_ref().map_or(Ok(()), create::check_passphrase)?;
        let destination = Destination::new(output.as_ref(), self.force)?;
        let warnings = Warnings::default();
        create::create(&Recipe { exclude, ..self.recipe.clone() }, &destination, &warnings)?;
        Ok(warnings.into_vec())
    }
}
