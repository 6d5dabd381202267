//! Puts a run's changes on the disk, so that they survive a power cut.

use super::contents::each_below;
use super::lock_file::unless_unsupported;
use super::{Change, Journal, OnError};
use crate::message::Result;
use crate::os::Kind;

/// Syncing a whole file system is much faster than syncing many files. But it also waits for what
/// other programs have written, so up to this many entries are synced one by one.
const MAX_ONE_BY_ONE: usize = 32;

impl Journal<'_> {
    /// Syncs the journal and the directories of its renames. Before the commit it also syncs the
    /// staged entries, of which there are `count`.
    #[inline(never)]
    pub fn sync(&mut self, count: usize) -> Result<()> {
        self.file.sync().map_err(|error| self.failure(&self.file.name, error))?;
        let (mut synced_device, mut is_synced) = (None, false);
        self.walk(OnError::Stop, Change::is_rename, &mut |record, parent, _| {
            if record.has_new_parent {
                // A target can span several file systems.
                let device = Some(parent.status()?.device);
                if count > MAX_ONE_BY_ONE && device != synced_device {
                    let synced = parent.open_directory(b".").and_then(|it| it.sync_volume());
                    unless_unsupported(synced.map(|()| synced_device = device))?;
                }
                is_synced = device == synced_device;
                if !is_synced {
                    unless_unsupported(parent.sync_entry(b"."))?;
                }
            }
            if is_synced || record.is_done || record.change == Change::Remove {
                return Ok(());
            }
            each_below(parent, &record.temporary_name(), 0, &mut |parent, name, status| {
                // A symlink cannot be opened. It is synced with its directory.
                let is_symlink = status.kind == Kind::Symlink;
                if is_symlink { Ok(()) } else { unless_unsupported(parent.sync_entry(name)) }
            })
        })
    }
}
