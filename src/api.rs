//! The library's interface.

use std::ffi::OsString;
use std::fmt;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::codec::Progress;
use crate::create::rule::Preset;
use crate::create::{self, Observer, Pattern, Recipe};
use crate::extract::{Opened, Options, Overwrite, Target};
use crate::format::index::EntryKind;
use crate::message::Message;
use crate::output::Destination;

/// Why something failed. It displays as a message that names the file and the cause.
#[derive(Debug)]
pub struct Error(String);

/// Describes an archive, and writes it.
#[derive(Clone, Debug)]
pub struct Builder {
    recipe: Recipe,
    exclude: Vec<String>,
    force: bool,
}

/// One entry of an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its path below the archive's root.
    pub path: PathBuf,
    /// What it is.
    pub kind: EntryKind,
    /// A file's length, or that of a symlink's target.
    pub size: u64,
    /// Its permission bits.
    pub mode: u32,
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
        (self.recipe.command, self.recipe.app) =
            (command.into_iter().map(Into::into).collect(), false);
        self
    }

    /// Makes the archive an app that behaves as `command`.
    #[must_use]
    pub fn app(mut self, command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self = self.installer(command);
        self.recipe.app = true;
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
            .map_err(Error)?;
        let destination = Destination::new(output.as_ref(), self.force).map_err(Error::new)?;
        let warnings = Warnings::default();
        create::create(&Recipe { exclude, ..self.recipe.clone() }, &destination, &warnings)
            .map_err(Error::new)?;
        Ok(warnings.0.into_inner().unwrap_or_default())
    }
}

/// The entries of an archive, parents first. None of the archive's code runs.
pub fn list(archive: impl AsRef<Path>) -> Result<Vec<Entry>, Error> {
    let opened = Opened::at(archive.as_ref()).map_err(Error::new)?;
    let index = opened.archive().map_err(Error::new)?.index;
    let entries = index.entries.iter().skip(1).map(|entry| Entry {
        path: OsString::from_vec(index.path(entry)).into(),
        kind: entry.kind,
        size: entry.size,
        mode: entry.mode.into(),
    });
    Ok(entries.collect())
}

/// Extracts an archive into `target`, which is made if it is missing. None of the archive's code
/// runs, and a file that exists already is an error.
pub fn extract(archive: impl AsRef<Path>, target: impl AsRef<Path>) -> Result<(), Error> {
    let opened = Opened::at(archive.as_ref()).map_err(Error::new)?;
    let archive = opened.archive().map_err(Error::new)?;
    let options = Options {
        overwrite: Overwrite::Nothing,
        setuid: false,
        threads: 0,
        progress: Progress::UNWATCHED,
    };
    let target = Target::make(&archive, Some(target.as_ref().as_os_str().as_encoded_bytes()));
    target.and_then(|target| target.extract(&archive, options)).map_err(Error::new)
}

#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warn(&self, warning: Message) {
        if let Ok(mut warnings) = self.0.lock() {
            warnings.push(warning.to_string());
        }
    }

    fn begin(&self, _: u64) {}

    fn advance(&self, _: u64) {}
}

impl Error {
    fn new(message: Message) -> Self {
        Self(message.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
