//! What the user asks for, whether on the command line or through the library.

use std::ffi::{OsStr, OsString};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use pack_core::codec::Codec;
use pack_core::encryption::Passphrase;
use pack_core::format::limits;
use pack_core::format::section::Tag;
use pack_core::time::Time;

use super::pattern::Pattern;
use crate::encode::{BlockSize, Choice, Preset, Rule};
use crate::stubs::{Appearance, Cpu, Os};

/// What an archive starts with.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
#[non_exhaustive]
pub enum Launcher {
    /// A static program, which needs nothing installed
    Elf,
    /// A shell script, which `sh FILE` runs without a run bit
    Sh,
    /// A shell script that also runs from a pipe, as in `curl URL | sh`
    Pipe,
    /// A program for Windows
    #[value(skip)]
    #[doc(hidden)]
    Exe,
}

/// What the command is told that it is called.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, ValueEnum)]
pub enum Argv0 {
    /// Its own path
    #[default]
    Program,
    /// The name that the archive was called by
    Caller,
}

/// The name of the directory that an archive extracts to: one component of a path.
#[derive(Clone, Debug)]
pub struct RootName(OsString);

impl RootName {
    pub fn new(name: OsString) -> Result<Self, &'static str> {
        if Path::new(&name).file_name() != Some(&name) {
            Err("give one directory's name, with no slash, and neither . nor ..")
        } else if name.len() > limits::NAME {
            Err("a name may be at most 255 bytes long")
        } else {
            Ok(Self(name))
        }
    }

    pub fn as_os_str(&self) -> &OsStr {
        &self.0
    }
}

/// How stored times differ from the files' own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    pub earliest: Option<Time>,
    pub latest: Option<Time>,
    pub are_whole_seconds: bool,
}

impl Times {
    pub fn stored(self, own: Time) -> Time {
        let time = self.earliest.map_or(own, |earliest| earliest.max(own));
        let time = self.latest.map_or(time, |latest| latest.min(time));
        if self.are_whole_seconds { Time { nanoseconds: 0, ..time } } else { time }
    }
}

/// What only an archive for Windows has.
#[derive(Clone, Debug, Default)]
pub struct WindowsOptions {
    pub icon: Option<PathBuf>,
    pub product_version: Option<String>,
    /// Windows is to ask for an administrator's rights before it starts the archive.
    pub admin: bool,
    /// Dialogs in place of a console.
    pub gui: bool,
}

/// Everything that decides an archive's bytes, and how to go about making it.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub inputs: Vec<PathBuf>,
    /// The inputs join the files of an archive that exists.
    pub is_addition: bool,
    /// Makes it an update, from this tree or archive.
    pub from: Option<PathBuf>,
    /// In place of the packed directory's own.
    pub name: Option<RootName>,
    pub preset: Preset,
    /// The codec of the files that match each pattern. The first match counts.
    pub codec_by_pattern: Vec<(Pattern, Codec)>,
    /// Goes by each other file's own length, in place of the preset's rule.
    pub own_rule: Option<Rule>,
    /// In place of the preset's.
    pub block_size: Option<BlockSize>,
    pub exclude: Vec<Pattern>,
    /// Files with a pattern to exclude on each line.
    pub exclude_from: Vec<PathBuf>,
    /// Leave out what git ignores.
    pub gitignore: bool,
    /// Also leave out a directory that excluding has emptied.
    pub prunes: bool,
    /// In place of the files' own times.
    pub times: Times,
    /// For `pack makeself`, which makes its sections itself.
    pub own_settings: Option<Vec<(Tag, Vec<u8>)>>,
    /// Store what symlinks lead to.
    pub follow: bool,
    /// The program to run after extraction, and its first arguments. Empty for a plain archive.
    pub command: Vec<OsString>,
    /// `KEY=VALUE` entries for the command.
    pub environment: Vec<OsString>,
    /// Extract once to a cache, and not afresh for each run.
    pub app: bool,
    /// Carry the shared libraries that the files need, and these, which they open by name.
    pub libraries: Option<Vec<OsString>>,
    pub label: Option<OsString>,
    pub license: Option<PathBuf>,
    pub help_text: Option<PathBuf>,
    pub needs_root: bool,
    pub argv0: Argv0,
    /// Other users may read the extracted tree.
    pub is_readable: bool,
    /// The program that runs ahead of the extraction, and can refuse it.
    pub before: Option<OsString>,
    /// The program that runs at the end, whatever became of the command.
    pub cleanup: Option<OsString>,
    /// Encrypts the archive.
    pub passphrase: Option<Passphrase>,
    pub launcher: Option<Launcher>,
    pub os: Os,
    pub windows: WindowsOptions,
    /// What comes of those options, or of the archive that is added to.
    pub appearance: Appearance,
    /// Empty for this machine's.
    pub cpus: Vec<Cpu>,
    /// `None` for as many as the machine affords.
    pub threads: Option<NonZeroUsize>,
}

impl Recipe {
    /// How long to make the blocks of `length` bytes that go to `choice`, out of `total`.
    pub fn block_length(&self, choice: Choice, length: u64, total: u64) -> usize {
        match self.block_size {
            // No longer than the files, since memory is set aside by it.
            Some(size) => size.bytes().min(length.max(1).try_into().unwrap_or(usize::MAX)),
            None => self.preset.block_length(choice, length, total),
        }
    }

    /// Most users of Windows may not make symlinks.
    pub fn follows_symlinks(&self) -> bool {
        self.follow || self.os == Os::Windows
    }

    /// The launcher that was asked for, or else the one that suits the processors.
    pub fn launcher_kind(&self) -> Launcher {
        if self.os == Os::Windows {
            return Launcher::Exe;
        }
        let has_several_cpus = self.cpus.iter().any(|cpu| *cpu != self.cpus[0]);
        self.launcher.unwrap_or(if has_several_cpus { Launcher::Sh } else { Launcher::Elf })
    }
}
