//! Making an archive from a program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::create::{self, Pattern, Recipe};
use crate::encode::{Observer, Preset};
use crate::error::Error;
use crate::files::Destination;

/// Describes an archive, and writes it.
#[derive(Clone, Debug)]
pub struct Builder {
    recipe: Recipe,
    exclude: Vec<String>,
    force: bool,
}

impl Builder {
    /// An archive of a directory's contents, or of one file.
    pub fn new(input: impl Into<PathBuf>) -> Self {
        Self {
            recipe: Recipe { inputs: vec![input.into()], ..Recipe::default() },
            exclude: Vec::new(),
            force: false,
        }
    }

    /// Sets the trade between size and time.
    #[must_use]
    pub fn preset(mut self, preset: Preset) -> Self {
        self.recipe.preset = preset;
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

    /// Makes the archive an update from `old`, a directory or an archive, as `--from` does. With
    /// [`Self::installer`], the command runs in the tree once that is updated.
    #[must_use]
    pub fn update_from(mut self, old: impl Into<PathBuf>) -> Self {
        self.recipe.from = Some(old.into());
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
        let destination = Destination::new(output.as_ref(), self.force)?;
        let warnings = Warnings::default();
        create::create(&Recipe { exclude, ..self.recipe.clone() }, &destination, &warnings)?;
        Ok(warnings.0.into_inner().unwrap_or_default())
    }
}

/// Keeps the warnings, and takes no notice of progress.
#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warn(&self, warning: String) {
        if let Ok(mut warnings) = self.0.lock() {
            warnings.push(warning);
        }
    }

    fn begin(&self, _: u64) {}

    fn advance(&self, _: u64) {}
}
