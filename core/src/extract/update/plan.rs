//! The two releases, and what the target holds of each.

use alloc::vec::Vec;

use super::config::SideFile;
use super::transaction::Updater;
use crate::extract::stage::Plan;
use crate::format::index::{Entry, EntryKind};
use crate::format::update::{Action as OldAction, Detail, Update};
use crate::message::Message;
use crate::os::{Error, Kind};
use crate::time::Time;

pub struct UpdatePlan<'a> {
    pub updater: &'a Updater<'a>,
    pub update: &'a Update<'a>,
    /// Only for reading: all its entries have the action `Keep`.
    pub old: Plan<'a>,
    /// Its actions are those of any extraction. An entry that stays is skipped.
    pub new: Plan<'a>,
    /// For each entry of the old release, and of the new release.
    pub seen: [Vec<Seen>; 2],
    /// The old files that are read, replaced or removed have the right digest. Only this proves that
    /// they are the old release's: a fingerprint just tells which one is not.
    pub has_old_digest: bool,
    pub side_files: Vec<SideFile>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Old = 0,
    New = 1,
}

/// What the target holds at an entry's path.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Found {
    /// It has the entry's kind and contents.
    #[default]
    Same,
    Changed,
    Missing,
    Unreadable(Error),
    /// Its directory is not there, or is something else.
    Hidden,
}

/// What the survey has seen at an entry's path.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub found: Found,
    /// The update reads, replaces or removes this old entry, or works below it.
    pub is_touched: bool,
    pub mode: u16,
    /// For a file, its number of hard links. For a directory that goes, the number of entries in it.
    pub names: u32,
    pub size: u64,
    pub identity: u64,
    pub modified: Time,
    /// The journal's checksum of an old entry that goes.
    pub checksum: u64,
}

impl<'a> UpdatePlan<'a> {
    pub fn plan(&self, side: Side) -> &Plan<'a> {
        if side == Side::Old { &self.old } else { &self.new }
    }

    /// The entries of a release, without its root.
    #[inline(never)]
    pub fn entries(&self, side: Side) -> &'a [Entry<'a>] {
        self.plan(side).archive.index.below_root()
    }

    #[inline(never)]
    pub fn seen(&self, side: Side, number: u32) -> &Seen {
        &self.seen[side as usize][number as usize]
    }

    #[inline(never)]
    pub fn seen_mut(&mut self, side: Side, number: u32) -> &mut Seen {
        &mut self.seen[side as usize][number as usize]
    }

    pub fn found(&self, side: Side, entry: &Entry) -> Found {
        self.seen(side, entry.number).found
    }

    #[inline(never)]
    pub fn detail(&self, side: Side, entry: &Entry) -> &'a Detail<'a> {
        let details = &self.update.details;
        &(if side == Side::Old { &details.old } else { &details.new })[entry.number as usize]
    }

    pub fn action(&self, old: &Entry) -> OldAction {
        self.update.old.action(old)
    }

    /// The new entry that has the path of an old one.
    #[inline(never)]
    pub fn successor(&self, old: &Entry) -> Option<&'a Entry<'a>> {
        Some(self.new.entry(self.update.old.new_counterpart(old)?))
    }

    /// The old entry that has the path of a new one.
    pub fn predecessor(&self, new: &Entry) -> Option<&'a Entry<'a>> {
        self.update.old.old_counterpart(new)
    }

    /// Whether a new entry of another kind takes the place of this old directory.
    pub fn gives_way(&self, old: &Entry) -> bool {
        self.action(old) == OldAction::DirectoryGoes && self.successor(old).is_some()
    }

    /// Whether an old entry lies in a directory that gives way, and so goes with that directory.
    #[inline(never)]
    pub fn goes_with_parent(&self, old: &Entry) -> bool {
        let parent = self.old.entry(old.parent);
        parent.depth > 0 && (self.gives_way(parent) || self.goes_with_parent(parent))
    }

    /// The path that an entry has in its release.
    #[inline(never)]
    pub fn path(&self, side: Side, entry: &Entry) -> Vec<u8> {
        let index =
            if side == Side::Old { &self.updater.old.index } else { &self.updater.new.index };
        index.path(index.entry(entry.number))
    }

    pub fn failure(&self, side: Side, entry: &Entry, error: Error) -> Message {
        cannot_update(&self.path(side, entry), self.new.root_path, error)
    }
}

#[inline(never)]
pub fn cannot_update(path: &[u8], target: &[u8], error: Error) -> Message {
    refusal(path, target).error(error)
}

/// The start of an error about one path. Its `%` is for the reason.
#[inline(never)]
pub fn refusal(path: &[u8], target: &[u8]) -> Message {
    Message::new("cannot update \"%\" in \"%\": %").name(path).name(target)
}

#[inline(never)]
pub fn kind_of(entry: &Entry) -> Kind {
    match entry.kind {
        EntryKind::File | EntryKind::HardLink => Kind::File,
        EntryKind::Directory => Kind::Directory,
        EntryKind::Symlink => Kind::Symlink,
    }
}
