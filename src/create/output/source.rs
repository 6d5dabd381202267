//! Reads one input file a step at a time, and notices if it changes meanwhile.

use std::fs::File;
use std::path::PathBuf;

use crate::create::input::{Node, Tree};
use crate::create::plan::Item;
use crate::error::{Error, Result, cannot};
use crate::files::Overlay;
use crate::host;

/// Files are read this much at a time; holes and repeats are found in such steps.
pub const STEP: usize = 128 << 10;

/// A file being read.
pub struct Source<'a> {
    pub item: &'a Item,
    /// Where the next read starts. The caller advances it by the bytes that it has used.
    pub offset: u64,
    node: &'a Node,
    path: PathBuf,
    file: File,
    overlay: Option<&'a Overlay>,
}

impl<'a> Source<'a> {
    pub fn open(tree: &'a Tree, item: &'a Item) -> Result<Self> {
        let path = tree.source(item.node);
        let file = host::open_without_waiting(&path).map_err(cannot("read", &path))?;
        let overlay = tree.overlays.get(&item.node);
        Ok(Self { item, offset: 0, node: tree.node(item.node), path, file, overlay })
    }

    pub fn is_at_end(&self) -> bool {
        self.offset >= self.node.size
    }

    /// The length of the hole that the file system has here, in whole steps, so that a sparse file
    /// and its dense copy give the same archive.
    pub fn hole_ahead(&self) -> u64 {
        if !self.node.sparse {
            return 0;
        }
        let end = host::next_data(&self.file, self.offset).unwrap_or(u64::MAX).min(self.node.size);
        end.saturating_sub(self.offset) / STEP as u64 * STEP as u64
    }

    /// Reads one step. The last read asks for one byte too many, which detects a file that has
    /// grown without another system call.
    pub fn read<'b>(&self, room: &'b mut [u8]) -> Result<&'b [u8]> {
        let left = self.node.size - self.offset;
        let wanted = left.min(STEP as u64) as usize;
        if let Some(overlay) = self.overlay {
            let outcome = overlay.read_exact_at(&self.file, &mut room[..wanted], self.offset);
            return outcome.map(|()| &room[..wanted]).map_err(cannot("read", &self.path));
        }
        let asked = wanted + usize::from(left <= STEP as u64);
        let mut filled = 0;
        loop {
            let count =
                host::read_at(&self.file, &mut room[filled..asked], self.offset + filled as u64)
                    .map_err(cannot("read", &self.path))?;
            filled += count;
            if filled == wanted {
                return Ok(&room[..wanted]);
            } else if filled > wanted {
                return Err(self.changed("grew"));
            } else if count == 0 {
                return Err(self.changed("shrank"));
            }
        }
    }

    /// A file that took several reads could have been changed between them.
    pub fn check_unchanged(&self) -> Result<()> {
        if self.node.size < STEP as u64 && self.overlay.is_none() {
            return Ok(());
        }
        let metadata = host::file_metadata(&self.file).map_err(cannot("read", &self.path))?;
        let length = self.overlay.map_or(self.node.size, |overlay| overlay.original_length);
        if (metadata.len(), host::modified(&metadata)) == (length, self.node.modified) {
            Ok(())
        } else {
            Err(self.changed("changed"))
        }
    }

    fn changed(&self, how: &str) -> Error {
        Error::cannot("pack", &self.path, format!("it {how} while it was being read"))
    }
}
