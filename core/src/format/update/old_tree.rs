//! The entries of the old release, and what an update does with each.
//!
//! Most have a *counterpart*: the new entry with the same path. Its name then serves for both.

use alloc::vec::Vec;

use crate::codec::DecodeError;
use crate::format::index::{Entry, EntryKind, ROOT, attach, is_component, reserve};
use crate::format::limits;
use crate::format::reader::Reader;

type Result<T> = core::result::Result<T, DecodeError>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Action {
    Stays = 0,
    /// A file that stays, and that patches read.
    IsRead = 1,
    /// A directory that stays, and takes its counterpart's mode.
    ChangesMode = 2,
    /// These are replaced by their counterparts, or else removed.
    FileGoes = 3,
    DirectoryGoes = 4,
    SymlinkGoes = 5,
}

/// The number of no entry.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Facts {
    action: Action,
    counterpart: u32,
    fingerprint: u16,
}

pub struct OldTree<'a> {
    /// Each name of a file counts as a file. Only those that are hashed have their sizes, and no
    /// entry has a mode or a time of its own.
    pub entries: Vec<Entry<'a>>,
    facts: Vec<Facts>,
    /// For each new entry, its old counterpart.
    counterparts: Vec<u32>,
}

impl Action {
    const ALL: [Self; 6] = {
        use Action::*;
        [Stays, IsRead, ChangesMode, FileGoes, DirectoryGoes, SymlinkGoes]
    };

    pub fn goes(self) -> bool {
        matches!(self, Self::FileGoes | Self::DirectoryGoes | Self::SymlinkGoes)
    }

    pub fn is_hashed(self) -> bool {
        matches!(self, Self::IsRead | Self::FileGoes)
    }

    /// The kind of an entry with this action and this counterpart, if there can be one.
    fn kind(self, counterpart: Option<EntryKind>) -> Option<EntryKind> {
        use EntryKind::*;
        match (self, counterpart) {
            (Self::FileGoes, _) | (Self::Stays | Self::IsRead, Some(File | HardLink)) => Some(File),
            (Self::SymlinkGoes, _) | (Self::Stays, Some(Symlink)) => Some(Symlink),
            (Self::Stays | Self::ChangesMode, Some(Directory)) => Some(Directory),
            (Self::DirectoryGoes, counterpart) if counterpart != Some(Directory) => Some(Directory),
            _ => None,
        }
    }
}

#[inline(always)]
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(DecodeError::Damaged) }
}

impl<'a> OldTree<'a> {
    #[inline(never)]
    pub(super) fn parse(columns: [&'a [u8]; 4], new: &[Entry<'a>]) -> Result<Self> {
        // An action takes at least two bytes.
        let most = (columns[0].len() / 2).min(limits::ENTRIES);
        let mut tree = Self {
            entries: reserve(most)?,
            facts: reserve(most)?,
            counterparts: reserve(new.len())?,
        };
        tree.counterparts.resize(new.len(), NONE);
        let [mut actions, mut names, mut sizes, mut fingerprints] = columns.map(Reader::new);
        let mut next_counterpart = 0u64;
        while tree.entries.is_empty() || !actions.is_empty() {
            let (link, action) = (actions.number(), actions.number());
            let action = *Action::ALL.get(action as usize).ok_or(DecodeError::TooNew)?;
            let counterpart = match link % 2 {
                0 => {
                    next_counterpart = next_counterpart.saturating_add(link / 2 + 1);
                    Some(new.get(next_counterpart as usize - 1).ok_or(DecodeError::Damaged)?)
                }
                _ => None,
            };
            let number = tree.entries.len() as u32;
            let mut entry = Entry {
                name: counterpart.map_or_else(|| names.string(), |counterpart| counterpart.name),
                kind: action
                    .kind(counterpart.map(|counterpart| counterpart.kind))
                    .ok_or(DecodeError::Damaged)?,
                number,
                original: number,
                ..new[ROOT]
            };
            let mut facts = Facts {
                action,
                counterpart: counterpart.map_or(NONE, |it| it.number),
                fingerprint: 0,
            };
            if action == Action::SymlinkGoes {
                entry.target = names.string();
                entry.size = entry.target.len() as u64;
            } else if action.is_hashed() {
                entry.size = counterpart
                    .map_or(0, |counterpart| counterpart.size)
                    .wrapping_add_signed(sizes.signed());
                let stored = fingerprints.bytes(2).first_chunk();
                facts.fingerprint = u16::from_le_bytes(*stored.ok_or(DecodeError::Damaged)?);
            }
            ensure(![&actions, &names, &sizes].into_iter().any(Reader::has_overrun))?;
            ensure(entry.size <= limits::FILE && tree.entries.len() < most)?;
            tree.place(&mut entry, counterpart, link / 2)?;
            ensure(number != 0 || !action.goes())?;
            tree.entries.push(entry);
            tree.facts.push(facts);
        }
        Ok(tree)
    }

    /// Finds the parent of an entry: by its counterpart's depth, or else `steps_up` from the latest one.
    fn place(
        &mut self,
        entry: &mut Entry,
        counterpart: Option<&Entry>,
        steps_up: u64,
    ) -> Result<()> {
        if let Some(previous) = self.entries.last() {
            let by_depth =
                |counterpart: &Entry| (previous.depth + 1).wrapping_sub(counterpart.depth).into();
            ensure(is_component(entry.name))?;
            attach(entry, &self.entries, previous, counterpart.map_or(steps_up, by_depth))?;
            ensure(counterpart.is_none_or(|counterpart| {
                self.facts[entry.parent as usize].counterpart == counterpart.parent
            }))?;
        } else {
            ensure(counterpart.is_some_and(|counterpart| counterpart.depth == 0))?;
        }
        if let Some(counterpart) = counterpart {
            self.counterparts[counterpart.number as usize] = entry.number;
        }
        Ok(())
    }

    #[inline(never)]
    pub fn action(&self, old: &Entry) -> Action {
        self.facts[old.number as usize].action
    }

    pub fn fingerprint(&self, old: &Entry) -> u16 {
        self.facts[old.number as usize].fingerprint
    }

    /// The number of the new entry with the path of an old one.
    #[inline(never)]
    pub fn new_counterpart(&self, old: &Entry) -> Option<u32> {
        Some(self.facts[old.number as usize].counterpart).filter(|&counterpart| counterpart != NONE)
    }

    /// The old entry with the path of a new one.
    #[inline(never)]
    pub fn old_counterpart(&self, new: &Entry) -> Option<&Entry<'a>> {
        self.entries.get(self.counterparts[new.number as usize] as usize)
    }

    /// Whether a new entry is an old one that stays.
    #[inline(never)]
    pub fn keeps(&self, new: &Entry) -> bool {
        self.old_counterpart(new).is_some_and(|old| !self.action(old).goes())
    }
}
