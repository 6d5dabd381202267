//! The kinds of launchers.

use clap::ValueEnum;

/// The code at the front of an archive, which starts it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
#[non_exhaustive]
pub enum Launcher {
    /// A static program, which needs nothing installed
    Elf,
    /// A shell script, which `sh FILE` runs even if the file is not executable
    Sh,
    /// A shell script that also runs from a pipe, as in `curl URL | sh`
    Pipe,
    /// A program for Windows
    #[value(skip)]
    #[doc(hidden)]
    Exe,
}
