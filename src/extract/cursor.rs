//! Handles to the directories being filled.
//!
//! Each is opened from its parent's handle, one name at a time and never through a symlink, so
//! nothing that stands in the target or appears there meanwhile can lead out of it.

use super::place::Placer;
use crate::format::index::ROOT;
use crate::sys::{self, Fd, File, Open};

/// Handles kept open, by depth. A few save most lookups and fit any open-file limit.
const KEPT: usize = 4;

pub struct Cursor([Option<(u32, File)>; KEPT]);

impl Cursor {
    pub fn new() -> Self {
        Self([const { None }; KEPT])
    }

    /// A handle to the directory `entry`, good until the next call.
    #[inline(never)]
    pub fn directory(&mut self, placer: &Placer, entry: u32) -> sys::Result<Fd> {
        if entry as usize == ROOT {
            return Ok(placer.root);
        }
        let directory = placer.entry(entry);
        let slot = usize::from(directory.depth) % KEPT;
        if let Some((kept, handle)) = &self.0[slot]
            && *kept == entry
        {
            return Ok(**handle);
        }
        let parent = self.directory(placer, directory.parent)?;
        let handle = parent.open(placer.name_on_disk(entry), Open::Handle)?;
        Ok(*self.0[slot].insert((entry, handle)).1)
    }
}
