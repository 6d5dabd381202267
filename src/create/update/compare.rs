//! Pairs the entries of two releases by path, and finds which old ones stay.

use std::cmp::Ordering;

use pack_core::format::update::Fate;

use super::files::Files;
use crate::create::tree::{Node, NodeKind, ROOT, Tree};
use crate::error::Result;

/// Bytes that are compared at a time.
const STEP: u64 = 1 << 20;

pub struct Comparison {
    /// For each old node. No file is known to be read yet.
    pub fates: Vec<Fate>,
    /// For each old node the new one with its path, and the other way round.
    pub new_twins: Vec<Option<u32>>,
    pub old_twins: Vec<Option<u32>>,
}

/// Numbers of entries.
pub struct Changes {
    pub added: usize,
    pub changed: usize,
    pub removed: usize,
}

impl Comparison {
    /// The new node `rewritten` does not stay, even if it is as it was.
    pub fn new(old: &Files, new: &Files, rewritten: Option<u32>) -> Result<Self> {
        let (new_twins, old_twins) = pair(old.tree, new.tree);
        let mut comparison = Self { fates: Vec::new(), new_twins, old_twins };
        for (number, node) in old.tree.numbered() {
            let twin =
                comparison.new_twins[number as usize].filter(|&twin| Some(twin) != rewritten);
            let staying = twin.map(|twin| comparison.fate_if_staying([old, new], number, twin));
            comparison.fates.push(staying.transpose()?.flatten().unwrap_or(match node.kind {
                NodeKind::Directory => Fate::DirectoryGoes,
                NodeKind::Symlink(_) => Fate::SymlinkGoes,
                NodeKind::File | NodeKind::HardLink(_) => Fate::FileGoes,
            }));
        }
        Ok(comparison)
    }

    /// A file with another mode is written afresh, since it may have names outside the target.
    fn fate_if_staying(
        &self,
        [old, new]: [&Files; 2],
        number: u32,
        twin: u32,
    ) -> Result<Option<Fate>> {
        use NodeKind::*;
        let (before, after) = (old.tree.node(number), new.tree.node(twin));
        let stays = match (&before.kind, &after.kind) {
            (Directory, Directory) => {
                let is_made_up = before.name.is_empty() || after.name.is_empty();
                let has_new_mode = before.mode != after.mode && !is_made_up;
                return Ok(Some(if has_new_mode { Fate::ChangesMode } else { Fate::Stays }));
            }
            (Symlink(before), Symlink(after)) => before == after,
            (&HardLink(before), &HardLink(after)) => {
                self.new_twins[before as usize] == Some(after)
                    && !self.fates[before as usize].goes()
            }
            (File, File) => {
                (before.size, before.mode) == (after.size, after.mode)
                    && are_same([old, new], number, twin)?
            }
            _ => false,
        };
        Ok(stays.then_some(Fate::Stays))
    }

    pub fn goes(&self, old: u32) -> bool {
        self.fates[old as usize].goes()
    }

    /// Whether the update has to bring the bytes of a new node.
    pub fn writes(&self, new: &Tree, node: u32) -> bool {
        matches!(new.node(node).kind, NodeKind::File)
            && self.old_twins[node as usize].is_none_or(|old| self.goes(old))
    }

    pub fn changes(&self) -> Changes {
        let lone = |twins: &[Option<u32>]| twins.iter().filter(|twin| twin.is_none()).count();
        let removed = lone(&self.new_twins);
        let touched = self.fates[1..].iter().filter(|&&fate| fate != Fate::Stays).count();
        Changes { added: lone(&self.old_twins), changed: touched - removed, removed }
    }
}

/// The twins of the old nodes, and those of the new. Both lists have parents first and each
/// directory by rising name, so one pass over them does it.
fn pair(old: &Tree, new: &Tree) -> (Vec<Option<u32>>, Vec<Option<u32>>) {
    let (mut new_twins, mut old_twins) = (vec![None; old.nodes.len()], vec![None; new.nodes.len()]);
    (new_twins[ROOT as usize], old_twins[ROOT as usize]) = (Some(ROOT), Some(ROOT));
    // The parents of both lie on the way to the latest node, so the deeper one comes first.
    let order = |old: &Node, new: &Node| new.depth.cmp(&old.depth).then(old.name.cmp(&new.name));
    let mut olds = old.numbered().skip(1).peekable();
    for (number, node) in new.numbered().skip(1) {
        while olds.next_if(|(_, old)| order(old, node) == Ordering::Less).is_some() {}
        if let Some((twin, _)) = olds.next_if(|(_, old)| order(old, node) == Ordering::Equal) {
            (new_twins[twin as usize], old_twins[number as usize]) = (Some(number), Some(twin));
        }
    }
    (new_twins, old_twins)
}

fn are_same([old, new]: [&Files; 2], number: u32, twin: u32) -> Result<bool> {
    for range in old.chunks(number, STEP) {
        if old.bytes(number, range.clone())? != new.bytes(twin, range)? {
            return Ok(false);
        }
    }
    Ok(true)
}
