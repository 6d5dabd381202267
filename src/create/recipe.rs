//! What the user asks for, whether on the command line or through the library.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueEnum;
use pack_core::codec::Codec;

use super::pattern::Pattern;
use crate::encode::{Preset, Rule};
use crate::stubs::Cpu;

/// What an archive starts with.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub enum Launcher {
    /// A static program, which needs nothing installed
    Elf,
    /// A shell script, which `sh FILE` runs without a run bit
    Sh,
}

/// Everything that decides an archive's bytes, and how to go about making it.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub inputs: Vec<PathBuf>,
    pub preset: Preset,
    /// The codec of the files that match each pattern. The first match counts.
    pub codec_by_pattern: Vec<(Pattern, Codec)>,
    /// Goes by each other file's own length, in place of the preset's rule.
    pub own_rule: Option<Rule>,
    pub exclude: Vec<Pattern>,
    /// Store what symlinks lead to.
    pub follow: bool,
    /// The program to run after extraction, and its first arguments. Empty for a plain archive.
    pub command: Vec<OsString>,
    /// `KEY=VALUE` entries for the command.
    pub environment: Vec<OsString>,
    /// Extract once to a cache, and not afresh for each run.
    pub app: bool,
    pub label: Option<OsString>,
    pub license: Option<PathBuf>,
    pub launcher: Option<Launcher>,
    /// Empty for this machine's.
    pub cpus: Vec<Cpu>,
    /// `None` for as many as the machine affords.
    pub threads: Option<NonZeroUsize>,
}
