//! The systems that there are stubs for.

use clap::ValueEnum;

/// A system that archives can be made for.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
#[non_exhaustive]
pub enum Os {
    Linux,
    Windows,
}

/// The one that this program runs on.
impl Default for Os {
    fn default() -> Self {
        if cfg!(windows) { Self::Windows } else { Self::Linux }
    }
}
