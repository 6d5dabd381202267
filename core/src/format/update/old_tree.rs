//! The entries of the old release, and what an update does with each.
//!
//! Most have a *twin*: the new entry with the same path. Its name then serves for both.

use alloc::vec::Vec;

use crate::codec::DecodeError;
use crate::format::index::{Entry, EntryKind, ROOT, attach, is_component, reserve};
use crate::format::limits;
use crate::format::reader::Reader;

type Result<T> = core::result::Result<T, DecodeError>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fate {
    Stays = 0,
    /// A file that stays, and that patches read.
    IsRead = 1,
    /// A directory that stays, and takes its twin's mode.
    ChangesMode = 2,
    /// These are replaced by their twins, or else removed.
    FileGoes = 3,
    DirectoryGoes = 4,
    SymlinkGoes = 5,
}

/// The number of no entry.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Facts {
    fate: Fate,
    twin: u32,
    fingerprint: u16,
}

pub struct OldTree<'a> {
    /// Each name of a file counts as a file. Only those that are hashed have their sizes, and no
    /// entry has a mode or a time of its own.
    pub entries: Vec<Entry<'a>>,
    facts: Vec<Facts>,
    /// For each new entry, its old twin.
    twins: Vec<u32>,
}

impl Fate {
    const ALL: [Self; 6] = {
        use Fate::*;
        [Stays, IsRead, ChangesMode, FileGoes, DirectoryGoes, SymlinkGoes]
    };

    pub fn goes(self) -> bool {
        matches!(self, Self::FileGoes | Self::DirectoryGoes | Self::SymlinkGoes)
    }

    pub fn is_hashed(self) -> bool {
        matches!(self, Self::IsRead | Self::FileGoes)
    }

    /// The kind of an entry with this fate and this twin, if there can be one.
    fn kind(self, twin: Option<EntryKind>) -> Option<EntryKind> {
        use EntryKind::*;
        match (self, twin) {
            (Self::FileGoes, _) | (Self::Stays | Self::IsRead, Some(File | HardLink)) => Some(File),
            (Self::SymlinkGoes, _) | (Self::Stays, Some(Symlink)) => Some(Symlink),
            (Self::Stays | Self::ChangesMode, Some(Directory)) => Some(Directory),
            (Self::DirectoryGoes, twin) if twin != Some(Directory) => Some(Directory),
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
        // A fate takes at least two bytes.
        let most = (columns[0].len() / 2).min(limits::ENTRIES);
        let mut tree =
            Self { entries: reserve(most)?, facts: reserve(most)?, twins: reserve(new.len())? };
        tree.twins.resize(new.len(), NONE);
        let [mut fates, mut names, mut sizes, mut fingerprints] = columns.map(Reader::new);
        let mut next_twin = 0u64;
        while tree.entries.is_empty() || !fates.is_empty() {
            let (link, fate) = (fates.number(), fates.number());
            let fate = *Fate::ALL.get(fate as usize).ok_or(DecodeError::TooNew)?;
            let twin = match link % 2 {
                0 => {
                    next_twin = next_twin.saturating_add(link / 2 + 1);
                    Some(new.get(next_twin as usize - 1).ok_or(DecodeError::Damaged)?)
                }
                _ => None,
            };
            let number = tree.entries.len() as u32;
            let mut entry = Entry {
                name: twin.map_or_else(|| names.string(), |twin| twin.name),
                kind: fate.kind(twin.map(|twin| twin.kind)).ok_or(DecodeError::Damaged)?,
                number,
                original: number,
                ..new[ROOT]
            };
            let mut facts = Facts { fate, twin: twin.map_or(NONE, |it| it.number), fingerprint: 0 };
            if fate == Fate::SymlinkGoes {
                entry.target = names.string();
                entry.size = entry.target.len() as u64;
            } else if fate.is_hashed() {
                entry.size = twin.map_or(0, |twin| twin.size).wrapping_add_signed(sizes.signed());
                let stored = fingerprints.bytes(2).first_chunk();
                facts.fingerprint = u16::from_le_bytes(*stored.ok_or(DecodeError::Damaged)?);
            }
            ensure(![&fates, &names, &sizes].into_iter().any(Reader::has_overrun))?;
            ensure(entry.size <= limits::FILE && tree.entries.len() < most)?;
            tree.place(&mut entry, twin, link / 2)?;
            ensure(number != 0 || !fate.goes())?;
            tree.entries.push(entry);
            tree.facts.push(facts);
        }
        Ok(tree)
    }

    /// Finds the parent of an entry: by its twin's depth, or else `steps_up` from the latest one.
    fn place(&mut self, entry: &mut Entry, twin: Option<&Entry>, steps_up: u64) -> Result<()> {
        if let Some(previous) = self.entries.last() {
            let by_depth = |twin: &Entry| (previous.depth + 1).wrapping_sub(twin.depth).into();
            ensure(is_component(entry.name))?;
            attach(entry, &self.entries, previous, twin.map_or(steps_up, by_depth))?;
            ensure(twin.is_none_or(|twin| self.facts[entry.parent as usize].twin == twin.parent))?;
        } else {
            ensure(twin.is_some_and(|twin| twin.depth == 0))?;
        }
        if let Some(twin) = twin {
            self.twins[twin.number as usize] = entry.number;
        }
        Ok(())
    }

    #[inline(never)]
    pub fn fate(&self, old: &Entry) -> Fate {
        self.facts[old.number as usize].fate
    }

    pub fn fingerprint(&self, old: &Entry) -> u16 {
        self.facts[old.number as usize].fingerprint
    }

    /// The number of the new entry with the path of an old one.
    #[inline(never)]
    pub fn new_twin(&self, old: &Entry) -> Option<u32> {
        Some(self.facts[old.number as usize].twin).filter(|&twin| twin != NONE)
    }

    /// The old entry with the path of a new one.
    #[inline(never)]
    pub fn old_twin(&self, new: &Entry) -> Option<&Entry<'a>> {
        self.entries.get(self.twins[new.number as usize] as usize)
    }

    /// Whether a new entry is an old one that stays.
    #[inline(never)]
    pub fn keeps(&self, new: &Entry) -> bool {
        self.old_twin(new).is_some_and(|old| !self.fate(old).goes())
    }
}
