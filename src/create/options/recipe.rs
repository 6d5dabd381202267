//! The validated description of an archive. Nothing changes a [`Recipe`] once it is made.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use pack_core::codec::Codec;
use pack_core::format::section::Tag;
use pack_core::time::Time;

use super::{Command, Hooks, Pattern, Prompts, RootName, Selection, Windows};
use crate::encode::{BlockSize, Choice, Preset, Rule};
use crate::stubs::{Cpu, Launcher, Os};

/// Which archive to make, and from which files.
#[derive(Debug)]
pub struct Recipe {
    pub input: Input,
    pub compression: Compression,
    pub mode: Mode,
    pub system: System,
    pub prompts: Prompts,
    pub hooks: Hooks,
}

/// What the archive does when it is run. A [`Command`] in here always has a program.
#[derive(Debug)]
pub enum Mode {
    /// It extracts its files.
    Archive,
    /// It extracts its files to a temporary directory, and runs the command there.
    Installer(Command),
    /// It extracts its files once, to a cache, and then behaves as the command.
    App(Command),
    /// It turns a tree of the release `from` into the new release, and may run a command there.
    /// Users may edit the files that match a pattern in `config`.
    Update { from: PathBuf, config: Vec<Pattern>, command: Option<Command> },
    /// It behaves as an archive from makeself. These sections of the index hold all its settings,
    /// so the recipe has no prompts and no hooks.
    Makeself(Vec<(Tag, Vec<u8>)>),
}

/// The system that the archive runs on.
#[derive(Debug)]
pub enum System {
    Linux(Linux),
    Windows(Windows),
}

#[derive(Debug)]
pub struct Linux {
    /// Sorted, without repeats, and never empty.
    pub cpus: Vec<Cpu>,
    pub launcher: Launcher,
    /// `Some` to bundle shared libraries. The list has those that the programs load at run time.
    pub libraries: Option<Vec<OsString>>,
}

/// The files to pack.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub paths: Vec<PathBuf>,
    /// Replaces the name of the packed directory.
    pub name: Option<RootName>,
    pub selection: Selection,
    /// Also leave out a directory if everything in it is excluded.
    pub prunes: bool,
    pub times: Times,
}

/// How the input is read, as far as that depends on the archive and not on an option.
#[derive(Clone, Copy)]
pub struct WalkRules {
    pub os: Os,
    /// The files join those of an archive that exists.
    pub is_addition: bool,
}

/// How the stored modification times differ from the files' own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    pub earliest: Option<Time>,
    pub latest: Option<Time>,
    pub are_whole_seconds: bool,
}

/// How the files are compressed.
#[derive(Clone, Debug, Default)]
pub struct Compression {
    pub preset: Preset,
    /// The codec for the files that match each pattern. The first match counts.
    pub codec_by_pattern: Vec<(Pattern, Codec)>,
    /// Picks the codec for each other file by that file's length. It replaces the preset's rule.
    pub codec_by_length: Option<Rule>,
    /// Replaces the preset's block size.
    pub block_size: Option<BlockSize>,
    /// `None` for as many as the processors and the memory allow.
    pub threads: Option<NonZeroUsize>,
}

impl Recipe {
    pub fn walk_rules(&self) -> WalkRules {
        WalkRules { os: self.system.os(), is_addition: false }
    }
}

impl Mode {
    pub fn command(&self) -> Option<&Command> {
        match self {
            Self::Installer(command) | Self::App(command) => Some(command),
            Self::Update { command, .. } => command.as_ref(),
            Self::Archive | Self::Makeself(_) => None,
        }
    }

    pub fn is_app(&self) -> bool {
        matches!(self, Self::App(_))
    }
}

impl System {
    pub fn os(&self) -> Os {
        match self {
            Self::Linux(_) => Os::Linux,
            Self::Windows(_) => Os::Windows,
        }
    }
}

impl Times {
    pub fn stored(self, own: Time) -> Time {
        let time = self.earliest.map_or(own, |earliest| earliest.max(own));
        let time = self.latest.map_or(time, |latest| latest.min(time));
        if self.are_whole_seconds { Time { nanoseconds: 0, ..time } } else { time }
    }
}

impl Compression {
    /// The block length for a group of `length` bytes with the codecs `choice`, in an archive of
    /// `total` bytes.
    pub fn block_length(&self, choice: Choice, length: u64, total: u64) -> usize {
        match self.block_size {
            // No longer than the files, since a whole block's memory is allocated.
            Some(size) => size.bytes().min(length.max(1).try_into().unwrap_or(usize::MAX)),
            None => self.preset.block_length(choice, length, total),
        }
    }
}
