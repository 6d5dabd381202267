//! The index section with the settings of a makeself-compatible archive.

use alloc::vec::Vec;

use super::index::write::put_byte_string;
use super::section::{ByteStrings, Sections, Tag};

/// An option of `pack makeself`. The variant's number is its bit in [`MakeselfFlags`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum MakeselfFlag {
    /// Extract to the target, and leave the files there.
    Keep,
    NoOverwrite,
    KeepUmask,
    NeedRoot,
    ExportConf,
    NoProgress,
    NoX11,
    NoWait,
    Chown,
    /// Close the archive before the script runs, so that its disk can be unmounted.
    Copy,
}

#[derive(Clone, Copy, Default, Debug)]
pub struct MakeselfFlags(u16);

impl MakeselfFlags {
    pub fn has(self, flag: MakeselfFlag) -> bool {
        self.0 & 1 << flag as u16 != 0
    }

    pub fn set(&mut self, flag: MakeselfFlag, is_on: bool) {
        self.0 = self.0 & !(1 << flag as u16) | u16::from(is_on) << flag as u16;
    }
}

/// The settings, except for the label, the licence and the startup command, which have their usual
/// sections.
#[derive(Clone, Copy, Default)]
pub struct Makeself<'a> {
    pub flags: MakeselfFlags,
    /// The default target directory, which the shell expands.
    pub target: &'a [u8],
    /// The name of the cleanup program.
    pub cleanup: &'a [u8],
    /// The text of the script that runs before extraction.
    pub preextract: &'a [u8],
    pub help_header: &'a [u8],
    pub lsm: &'a [u8],
    pub date: &'a [u8],
}

impl<'a> Makeself<'a> {
    pub fn of(sections: &Sections<'a>) -> Self {
        Self::parse(sections.get(Tag::Makeself))
    }

    pub fn parse(section: &'a [u8]) -> Self {
        let mut words = ByteStrings::new(section);
        let mut next = || words.next().unwrap_or_default();
        Self {
            flags: MakeselfFlags(next().first_chunk().copied().map_or(0, u16::from_le_bytes)),
            target: next(),
            cleanup: next(),
            preextract: next(),
            help_header: next(),
            lsm: next(),
            date: next(),
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let Self { flags, target, cleanup, preextract, help_header, lsm, date } = self;
        let flags = &flags.0.to_le_bytes();
        let mut section = Vec::new();
        for word in [flags, target, cleanup, preextract, help_header, lsm, date] {
            put_byte_string(&mut section, word);
        }
        section
    }
}
