//! Compares the target with both releases, entry by entry. It changes nothing.

use alloc::vec;
use alloc::vec::Vec;

use super::hash::hash_files;
use super::plan::{Found, Seen, Side, UpdatePlan, kind_of};
use super::transaction::Updater;
use crate::extract::archive::Archive;
use crate::extract::journal::checksum_of;
use crate::extract::options::Options;
use crate::extract::stage::{Cursor, Plan};
use crate::extract::target::Target;
use crate::format::index::{Entry, EntryKind, ROOT};
use crate::format::update::{FileDigest, Hash};
use crate::message::Result;
use crate::os::{self, Error};

impl<'a> UpdatePlan<'a> {
    /// Surveys the target. `releases` are the old and the new release, with the names to look for.
    #[inline(never)]
    pub fn survey(
        updater: &'a Updater,
        releases: [&'a Archive; 2],
        target: &'a Target,
        options: &'a Options,
    ) -> Result<Self> {
        let [old, new] = releases;
        let steps = updater.steps;
        let mut plan = Self {
            updater,
            update: &updater.update,
            old: Plan::new(old, &target.directory, target.path, options, steps),
            new: Plan::new(new, &target.directory, target.path, options, steps),
            seen: releases.map(|release| vec![Seen::default(); release.index.entries.len()]),
            has_old_digest: false,
            side_files: Vec::new(),
        };
        plan.seen_mut(Side::Old, ROOT as u32).mode =
            target.directory.status().map_or(0, |it| it.mode);
        plan.mark_touched();
        for side in [Side::Old, Side::New] {
            let mut at = Cursor::default();
            for entry in plan.entries(side) {
                let mut seen = *plan.seen(side, entry.number);
                seen.found = match plan.look_at(side, &mut at, entry, &mut seen) {
                    Ok(found) => found,
                    Err(Error::NOT_FOUND) => Found::Missing,
                    Err(error) => Found::Unreadable(error.for_new_name()),
                };
                *plan.seen_mut(side, entry.number) = seen;
            }
        }
        plan.compare_old_files()?;
        plan.compare_new_files()?;
        plan.find_side_files()?;
        Ok(plan)
    }

    fn mark_touched(&mut self) {
        for new in self.entries(Side::New).iter().filter(|new| !self.update.old.keeps(new)) {
            if let Some(parent) = self.predecessor(self.new.entry(new.parent)) {
                self.seen_mut(Side::Old, parent.number).is_touched = true;
            }
        }
        for old in self.entries(Side::Old).iter().rev() {
            let action = self.action(old);
            if action.goes() || action.is_hashed() || self.seen(Side::Old, old.number).is_touched {
                self.seen_mut(Side::Old, old.number).is_touched = true;
                self.seen_mut(Side::Old, old.parent).is_touched = true;
            }
        }
    }

    /// Compares all but the bytes of a file.
    fn look_at(
        &self,
        side: Side,
        at: &mut Cursor,
        entry: &Entry,
        seen: &mut Seen,
    ) -> os::Result<Found> {
        let (plan, is_old) = (self.plan(side), side == Side::Old);
        match self.seen(side, entry.parent).found {
            Found::Same => {}
            Found::Missing if is_old && self.action(plan.entry(entry.parent)).goes() => {
                return Ok(Found::Missing);
            }
            _ => return Ok(Found::Hidden),
        }
        let parent = at.parent(plan, entry)?;
        let status = parent.status_of(entry.name)?;
        let os::Status { mode, names, size, identity, modified, .. } = status;
        *seen = Seen { mode, names, size, identity, modified, ..*seen };
        let goes = is_old && self.action(entry).goes();
        let is_same = status.kind == kind_of(entry)
            && match entry.kind {
                EntryKind::Directory => true,
                EntryKind::Symlink => {
                    let staying = if is_old && !goes { self.successor(entry) } else { None };
                    parent
                        .read_symlink(entry.name)
                        .is_ok_and(|it| it == staying.unwrap_or(entry).target)
                }
                _ if is_old && !self.action(entry).is_hashed() => {
                    self.detail(side, entry).check.first().is_none_or(|&low| low == size as u8)
                }
                EntryKind::File => size == entry.size || !is_old && self.update.old.keeps(entry),
                EntryKind::HardLink => size == self.seen(side, entry.original).size,
            };
        if is_same && goes {
            // This comes before the hashes, so any write after them changes the checksum.
            let is_renamed = entry.kind != EntryKind::Directory || self.gives_way(entry);
            if is_renamed && !self.goes_with_parent(entry) {
                seen.checksum = checksum_of(parent, entry.name);
            }
            if entry.kind == EntryKind::Directory {
                seen.names = 0;
                parent.open_directory(entry.name)?.each_name(&mut |_| seen.names += 1);
            }
        }
        Ok(if is_same { Found::Same } else { Found::Changed })
    }

    fn compare_old_files(&mut self) -> Result<()> {
        let update = self.update;
        let is_in_digest = |old: &Entry| {
            update.old.action(old).is_hashed() && !update.details.old[old.number as usize].is_config
        };
        let digest = self.compare_files(Side::Old, &is_in_digest)?;
        self.has_old_digest = digest == update.details.old_hash.unwrap_or(update.old_hash);
        let has_check_value =
            |old: &Entry| !update.details.old[old.number as usize].check.is_empty();
        self.compare_files(Side::Old, &has_check_value).map(drop)
    }

    fn compare_new_files(&mut self) -> Result<()> {
        let update = self.update;
        let digest = self.compare_files(Side::New, &|new| update.writes(new))?;
        // Without details, one digest tells whether all written files are there.
        let are_trusted = update.details.are_known || digest == update.new_hash;
        for new in self.entries(Side::New) {
            let original = self.new.entry(new.original);
            let is_same = self.found(Side::New, original) == Found::Same
                && (are_trusted || !update.writes(original));
            if !is_same && self.found(Side::New, new) == Found::Same {
                self.seen_mut(Side::New, new.number).found = Found::Changed;
            }
        }
        Ok(())
    }

    /// Hashes the chosen files that may still be the same, and returns the digest of them all.
    #[inline(never)]
    fn compare_files(&mut self, side: Side, is_chosen: &dyn Fn(&Entry) -> bool) -> Result<Hash> {
        let mut files = Vec::new();
        for entry in self.entries(side) {
            let seen = self.seen(side, entry.number);
            if is_chosen(entry) && seen.found == Found::Same {
                files.push(Entry { size: seen.size, ..*entry });
            }
        }
        let (digest, outcomes) = hash_files(self.plan(side), &files)?;
        for (entry, outcome) in files.iter().zip(outcomes) {
            self.seen_mut(side, entry.number).found = match outcome {
                Ok(digest) if self.matches(side, entry, &digest) => Found::Same,
                Ok(_) | Err(Error::ENDS_EARLY) => Found::Changed,
                Err(error) => Found::Unreadable(error),
            };
        }
        Ok(digest)
    }

    /// Whether a file with this digest has the contents of `entry`.
    #[inline(never)]
    pub fn matches(&self, side: Side, entry: &Entry, digest: &FileDigest) -> bool {
        let has_fingerprint = side == Side::Old && self.action(entry).is_hashed();
        digest.check.starts_with(self.detail(side, entry).check)
            && (!has_fingerprint || digest.fingerprint == self.update.old.fingerprint(entry))
    }
}
