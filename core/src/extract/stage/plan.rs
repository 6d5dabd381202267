//! What is to become of each entry, and the name that it has on disk meanwhile.

use alloc::vec::Vec;
use core::ops::Deref;

use super::attributes::Losses;
use crate::extract::archive::Archive;
use crate::extract::options::Options;
use crate::format::index::Entry;
use crate::message::{Message, Result};
use crate::os::{Directory, Error};
use crate::text::write_digits;

/// What is done for an entry. The survey chooses this.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// It is not wanted, or cannot be made here.
    Skip,
    /// A directory that is there already, and stays as it is.
    Keep,
    /// A directory that is there already, and had this mode. It is open to its owner for now, and
    /// takes the archive's mode and time at the end.
    Renew(u16),
    /// It gets its real name at once, within a directory that is staged or temporary.
    Inside,
    /// Staged, and its real name is free.
    Add,
    /// Staged, and to change places with what has its name.
    Replace,
    /// As `Replace`, if that turns out to have the same content.
    ReplaceIfSame,
}

impl Action {
    pub fn is_staged(self) -> bool {
        matches!(self, Self::Add | Self::Replace | Self::ReplaceIfSame)
    }

    pub fn replaces(self) -> bool {
        matches!(self, Self::Replace | Self::ReplaceIfSame)
    }

    pub fn was_there(self) -> bool {
        matches!(self, Self::Keep | Self::Renew(_))
    }
}

/// The [optional steps](super::optional) that the running program has.
#[derive(Clone, Copy, Default)]
pub struct OptionalSteps {
    pub links: Option<Links>,
    pub relocation: Option<Relocation>,
}

/// For archives with symlinks or hard links.
#[derive(Clone, Copy)]
pub struct Links {
    pub(crate) make: fn(&mut Plan) -> Result<()>,
}

/// For archives whose files have placeholders for the target's path.
#[derive(Clone, Copy)]
pub struct Relocation {
    pub(crate) fill: fn(&Plan) -> Result<()>,
}

/// One extraction.
pub struct Plan<'a> {
    pub archive: &'a Archive<'a>,
    pub root: &'a Directory,
    pub root_path: &'a [u8],
    pub options: &'a Options<'a>,
    pub steps: OptionalSteps,
    /// An earlier run of this archive was killed, so the files in the way may be its own.
    pub is_resuming: bool,
    /// Find out which replaced files change: those keep the action `Replace`.
    pub compares_replaced: bool,
    /// For each entry.
    pub actions: Vec<Action>,
    pub losses: Losses,
}

/// `.pack-`, 16 digits for the archive, a dash, 6 digits for the entry, and a tilde.
type TemporaryName = [u8; 30];

pub enum Name<'a> {
    Real(&'a [u8]),
    Temporary(TemporaryName, usize),
}

impl Name<'_> {
    /// The name of a staged entry, and after the commit of what it has replaced. It depends only on
    /// the archive and the entry, so that a later run finds it even if a power cut took the journal.
    #[inline(never)]
    pub fn temporary(archive: u64, number: u32) -> Self {
        Self::with_length(archive, number, 29)
    }

    /// A third name, for file systems that cannot swap two.
    #[inline(never)]
    pub fn spare(archive: u64, number: u32) -> Self {
        Self::with_length(archive, number, 30)
    }

    #[inline(never)]
    fn with_length(archive: u64, number: u32, length: usize) -> Self {
        let mut name: TemporaryName = *b".pack-0000000000000000-000000~";
        write_digits(&mut name[6..22], archive, 16);
        write_digits(&mut name[23..29], number.into(), 16);
        Self::Temporary(name, length)
    }
}

impl Deref for Name<'_> {
    type Target = [u8];

    #[inline(never)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Real(name) => name,
            Self::Temporary(name, length) => name.get(..*length).unwrap_or_default(),
        }
    }
}

impl<'a> Plan<'a> {
    /// A plan in which every entry has the action `Keep`.
    #[inline(always)]
    pub fn new(
        archive: &'a Archive,
        root: &'a Directory,
        root_path: &'a [u8],
        options: &'a Options,
        steps: OptionalSteps,
    ) -> Self {
        let mut actions = Vec::new();
        actions.resize(archive.index.entries.len(), Action::Keep);
        Self {
            archive,
            root,
            root_path,
            options,
            steps,
            is_resuming: false,
            compares_replaced: false,
            actions,
            losses: Losses::default(),
        }
    }

    /// How many entries are written.
    pub fn count_written(&self) -> usize {
        self.actions
            .iter()
            .filter(|&&action| action.is_staged() || action == Action::Inside)
            .count()
    }

    pub fn entry(&self, number: u32) -> &'a Entry<'a> {
        self.archive.index.entry(number)
    }

    #[inline(never)]
    pub fn action(&self, number: u32) -> Action {
        self.actions[number as usize]
    }

    pub fn staged_name(&self, entry: &Entry) -> Name<'a> {
        Name::temporary(self.archive.id(), entry.number)
    }

    #[inline(never)]
    pub fn name_on_disk(&self, entry: &Entry<'a>) -> Name<'a> {
        if self.action(entry.number).is_staged() {
            self.staged_name(entry)
        } else {
            Name::Real(entry.name)
        }
    }

    /// The permission bits that `entry` gets.
    pub fn mode_of(&self, entry: &Entry) -> u16 {
        entry.mode & !self.options.withheld_bits
    }

    #[inline(never)]
    pub fn failure(&self, entry: &Entry, error: Error) -> Message {
        let message =
            cannot_extract(&self.archive.index.path(entry), self.root_path, error.for_new_name());
        if error == Error::EXISTS { message.then(self.options.conflict_hint) } else { message }
    }
}

#[inline(never)]
pub fn cannot_extract(path: &[u8], target: &[u8], error: Error) -> Message {
    Message::new("cannot extract \"%\": % in \"%\"").name(path).error(error).name(target)
}
