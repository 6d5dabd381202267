//! The processors and operating systems that there are stubs for.

use clap::ValueEnum;

/// A kind of processor that archives can be made for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, ValueEnum)]
#[non_exhaustive]
pub enum Cpu {
    #[value(name = "x86_64", alias = "amd64", alias = "x86-64")]
    X86_64,
    #[value(alias = "arm64")]
    Aarch64,
}

impl Cpu {
    /// The processor that this program runs on.
    pub(crate) const OWN: Self =
        if cfg!(target_arch = "aarch64") { Self::Aarch64 } else { Self::X86_64 };

    /// The name that `uname -m` prints.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }
}

/// An operating system that archives can be made for.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
#[non_exhaustive]
pub enum Os {
    Linux,
    Windows,
}

/// The default is the system that this program runs on.
impl Default for Os {
    fn default() -> Self {
        if cfg!(windows) { Self::Windows } else { Self::Linux }
    }
}
