//! What is to become of each entry, and the name that it has on disk meanwhile.

use alloc::vec::Vec;
use core::ops::Deref;

use super::attributes::Losses;
use crate::extract::archive::Archive;
use crate::extract::options::Options;
use crate::format::index::{Entry, ROOT};
use crate::message::Message;
use crate::os::{Directory, Error};
use crate::text::write_digits;

/// An entry's state. The survey chooses the first, and committing moves it on.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// It is not wanted, or cannot be made here.
    Skip,
    /// A directory that is there already, and stays as it is.
    Keep,
    /// A directory that is there already, and had this mode. It is open to its owner for now, and
    /// takes the archive's mode and time at the end.
    Renew(u16),
    /// It gets its real name at once, within a directory that is staged.
    Inside,
    /// Staged, and its real name is free.
    Add,
    /// Staged, and to change places with what has its name.
    Replace,
    /// As `Replace`, if that turns out to have the same content.
    ReplaceIfSame,
    Added,
    /// Committed. What it replaced has the temporary name now.
    Replaced,
}

impl Action {
    pub fn is_staged(self) -> bool {
        matches!(self, Self::Add | Self::Replace | Self::ReplaceIfSame)
    }

    pub fn was_there(self) -> bool {
        matches!(self, Self::Keep | Self::Renew(_))
    }
}

/// One extraction.
pub struct Plan<'a> {
    pub archive: &'a Archive<'a>,
    pub root: &'a Directory,
    pub root_path: &'a [u8],
    pub options: &'a Options<'a>,
    /// An earlier run on this target was killed.
    pub is_resuming: bool,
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
    /// The names depend on the archive alone, so that a later run finds those of a killed one.
    #[inline(never)]
    fn temporary(archive: &Archive, number: u32, length: usize) -> Self {
        let mut name: TemporaryName = *b".pack-0000000000000000-000000~";
        write_digits(&mut name[6..22], archive.envelope.index.checksum, 16);
        write_digits(&mut name[23..29], number.into(), 16);
        Self::Temporary(name, length)
    }

    /// The file that stands in the target while the archive is extracted.
    pub fn of_marker(archive: &Archive) -> Self {
        Self::temporary(archive, ROOT as u32, 22)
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
    pub fn entry(&self, number: u32) -> &'a Entry<'a> {
        self.archive.index.entry(number)
    }

    #[inline(never)]
    pub fn action(&self, number: u32) -> Action {
        self.actions[number as usize]
    }

    pub fn staged_name(&self, entry: &Entry) -> Name<'a> {
        Name::temporary(self.archive, entry.number, 29)
    }

    /// A third name, for file systems that cannot swap two.
    pub fn spare_name(&self, entry: &Entry) -> Name<'a> {
        Name::temporary(self.archive, entry.number, 30)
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
        let message = Message::new("cannot extract \"%\": % in \"%\"")
            .name(&self.archive.index.path(entry))
            .error(error)
            .name(self.root_path);
        if error == Error::EXISTS { message.then(self.options.conflict_hint) } else { message }
    }
}
