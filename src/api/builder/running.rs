//! What an archive shows and runs.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use super::Builder;
use crate::create::Argv0;

impl Builder {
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

    /// Sets a variable for the command. `$PACK_DIR` in `value` is the extracted tree.
    #[must_use]
    pub fn env(mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.recipe.environment.push([key.as_ref(), value.as_ref()].join(OsStr::new("=")));
        self
    }

    /// Tells the command the name that the archive was called by, as `--argv0 caller` does.
    #[must_use]
    pub fn callers_name(mut self, is_passed: bool) -> Self {
        self.recipe.argv0 = if is_passed { Argv0::Caller } else { Argv0::Program };
        self
    }

    /// Lets other users read the extracted tree.
    #[must_use]
    pub fn readable(mut self, readable: bool) -> Self {
        self.recipe.is_readable = readable;
        self
    }

    /// Runs `program` before the other files are extracted. If it fails, the archive stops.
    #[must_use]
    pub fn before(mut self, program: impl Into<OsString>) -> Self {
        self.recipe.before = Some(program.into());
        self
    }

    /// Runs `program` in the tree at the end, also after a failure or a signal.
    #[must_use]
    pub fn cleanup(mut self, program: impl Into<OsString>) -> Self {
        self.recipe.cleanup = Some(program.into());
        self
    }

    /// Carries the programs' shared libraries, to run on any Linux.
    #[must_use]
    pub fn bundle_libs(mut self, bundles: bool) -> Self {
        self.recipe.libraries = bundles.then(|| self.recipe.libraries.take().unwrap_or_default());
        self
    }

    /// Carries those, and a library that is opened by name, such as `"libz.so.1"`.
    #[must_use]
    pub fn bundle(mut self, library: impl Into<OsString>) -> Self {
        self.recipe.libraries.get_or_insert_default().push(library.into());
        self
    }

    /// Sets the line that the archive prints when it starts.
    #[must_use]
    pub fn label(mut self, label: impl Into<OsString>) -> Self {
        self.recipe.label = Some(label.into());
        self
    }

    /// Has the user accept the text in `file` first.
    #[must_use]
    pub fn license(mut self, file: impl Into<PathBuf>) -> Self {
        self.recipe.license = Some(file.into());
        self
    }

    /// Adds the text in `file` to the archive's help.
    #[must_use]
    pub fn help_text(mut self, file: impl Into<PathBuf>) -> Self {
        self.recipe.help_text = Some(file.into());
        self
    }

    /// Refuses to extract or run for anyone but root.
    #[must_use]
    pub fn need_root(mut self, need_root: bool) -> Self {
        self.recipe.needs_root = need_root;
        self
    }
}
