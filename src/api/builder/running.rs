//! What an archive shows and runs.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use super::Builder;
use crate::create::options::Argv0;

impl Builder {
    /// Makes the archive an installer that runs `command`: a program and its arguments.
    #[must_use]
    pub fn installer(mut self, command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.options.command.arguments = command.into_iter().map(Into::into).collect();
        self.options.app = false;
        self
    }

    /// Makes the archive an app that behaves as `command`.
    #[must_use]
    pub fn app(mut self, command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self = self.installer(command);
        self.options.app = true;
        self
    }

    /// Sets a variable for the command. `$PACK_DIR` in `value` is the extracted tree.
    #[must_use]
    pub fn env(mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.options.command.env.push([key.as_ref(), value.as_ref()].join(OsStr::new("=")));
        self
    }

    /// Gives the command the name that the archive was started with as its `argv[0]`, as `--argv0
    /// caller` does.
    #[must_use]
    pub fn callers_name(mut self, is_passed: bool) -> Self {
        self.options.command.argv0 = if is_passed { Argv0::Caller } else { Argv0::Program };
        self
    }

    /// Lets other users read the extracted tree.
    #[must_use]
    pub fn readable(mut self, readable: bool) -> Self {
        self.options.command.readable = readable;
        self
    }

    /// Runs `program` before the other files are extracted. If it fails, the archive stops.
    #[must_use]
    pub fn before(mut self, program: impl Into<OsString>) -> Self {
        self.options.hooks.before = Some(program.into());
        self
    }

    /// Runs `program` in the tree at the end, also after a failure or a signal.
    #[must_use]
    pub fn cleanup(mut self, program: impl Into<OsString>) -> Self {
        self.options.hooks.cleanup = Some(program.into());
        self
    }

    /// Includes the shared libraries that the programs need, so that they run on any Linux.
    #[must_use]
    pub fn bundle_libs(mut self, bundles: bool) -> Self {
        self.options.bundle_libs = bundles;
        if !bundles {
            self.options.bundle.clear();
        }
        self
    }

    /// Also includes a library that a program loads at run time, such as `"libz.so.1"`. It implies
    /// [`Self::bundle_libs`].
    #[must_use]
    pub fn bundle(mut self, library: impl Into<OsString>) -> Self {
        self.options.bundle.push(library.into());
        self
    }

    /// Sets the line that the archive prints when it starts.
    #[must_use]
    pub fn label(mut self, label: impl Into<OsString>) -> Self {
        self.options.prompts.label = Some(label.into());
        self
    }

    /// Shows the licence in `file` first. The archive goes on only if the user accepts it.
    #[must_use]
    pub fn license(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.prompts.license = Some(file.into());
        self
    }

    /// Adds the text in `file` to the archive's help.
    #[must_use]
    pub fn help_text(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.prompts.help_text = Some(file.into());
        self
    }

    /// Makes the archive refuse to extract or run unless the user is root.
    #[must_use]
    pub fn need_root(mut self, need_root: bool) -> Self {
        self.options.prompts.need_root = need_root;
        self
    }
}
