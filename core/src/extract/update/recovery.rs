//! Decides what to do with a run that was killed in the middle of its renames.
//!
//! Since the kill, someone may have restored a backup or copied another release into the target. So
//! the update surveys the tree twice: as it stands, and as undoing the killed run would leave it.
//! It goes on from the tree that is closer to its old release.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::plan::UpdatePlan;
use super::transaction::Updater;
use crate::extract::archive::Archive;
use crate::extract::journal::{Evidence, Journal};
use crate::extract::options::Options;
use crate::extract::stage::Name;
use crate::extract::target::Target;
use crate::format::checksum::checksum;
use crate::message::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Recovery {
    /// Keep the tree as it stands, and remove the killed run's temporary files.
    CleanUp,
    /// Take back the killed run's renames, and then remove its temporary files.
    Undo,
    /// This update will change nothing. Leave everything for the update that was killed.
    Postpone,
}

/// The renames that a killed run has made.
pub struct KilledRun {
    pub evidence: Evidence,
    is_own: bool,
    /// The checksum of each path, and the name under which its old version lies.
    renames: Vec<(u64, Name<'static>)>,
}

impl KilledRun {
    pub fn examine(journal: &mut Journal) -> Self {
        let mut renames = Vec::new();
        let evidence = journal.examine(&mut |path, name| renames.push((checksum(path, 0), name)));
        Self { evidence, is_own: journal.is_own(), renames }
    }

    #[inline(never)]
    pub fn choose(
        &self,
        updater: &Updater,
        target: &Target,
        options: &Options,
    ) -> Result<Recovery> {
        let Evidence { is_half_done, is_finished, has_late_write, has_edited_new_file } =
            self.evidence;
        if has_late_write {
            return Ok(Recovery::Undo);
        }
        if is_finished || self.renames.is_empty() {
            return Ok(Recovery::CleanUp);
        }
        let standing = UpdatePlan::survey(updater, [&updater.old, &updater.new], target, options)?;
        if standing.is_current(false) && !(is_half_done && self.is_own) {
            return Ok(if is_half_done { Recovery::Postpone } else { Recovery::CleanUp });
        }
        let [old, new] = self.as_if_undone(updater);
        let undone = UpdatePlan::survey(updater, [&old, &new], target, options)?;
        let is_closer = match undone.count_differences().cmp(&standing.count_differences()) {
            Ordering::Equal => is_half_done,
            order => order == Ordering::Less,
        };
        if !is_closer {
            let applies = standing.refuse_obstacles().is_ok();
            return Ok(if applies { Recovery::CleanUp } else { Recovery::Postpone });
        }
        // An update that will be refused may only repair a tree that is surely between two releases.
        if !is_half_done || has_edited_new_file {
            undone.refuse_obstacles()?;
        }
        Ok(Recovery::Undo)
    }

    /// The two releases, in which each path that was renamed has the name of its old version.
    #[inline(never)]
    pub fn as_if_undone<'a>(&'a self, updater: &'a Updater) -> [Archive<'a>; 2] {
        let mut path = Vec::new();
        [&updater.old, &updater.new].map(|release| {
            let mut index = release.index.clone();
            for entry in index.entries.iter_mut().skip(1) {
                path.clear();
                release.index.append_path(&mut path, entry);
                let key = checksum(&path, 0);
                if let Some((_, name)) = self.renames.iter().find(|(path, _)| *path == key) {
                    entry.name = name;
                }
            }
            Archive { index, ..*release }
        })
    }
}
