//! Pairs the entries of two releases by path, and finds which old ones stay.

use std::cmp::Ordering;

use pack_core::format::update::Action;

use super::config::ConfigFiles;
use super::files::Files;
use crate::create::input::{Node, NodeKind, ROOT, Tree};
use crate::create::output::Changes;
use crate::error::Result;

/// Bytes that are compared at a time.
const STEP: u64 = 1 << 20;

pub struct Comparison {
    /// What the update does with each old node. Which files the patches read is not known yet.
    pub actions: Vec<Action>,
    /// For each old node, the new node with the same path; and the other way round.
    pub new_counterparts: Vec<Option<u32>>,
    pub old_counterparts: Vec<Option<u32>>,
    pub config: ConfigFiles,
}

impl Comparison {
    /// The update always writes the new node `rewritten`, even if that file is unchanged.
    pub fn new(
        old: &Files,
        new: &Files,
        rewritten: Option<u32>,
        config: ConfigFiles,
    ) -> Result<Self> {
        let (new_counterparts, old_counterparts) = pair(old.tree, new.tree);
        let mut comparison =
            Self { actions: Vec::new(), new_counterparts, old_counterparts, config };
        for (number, node) in old.tree.numbered() {
            let counterpart = comparison.new_counterparts[number as usize]
                .filter(|&counterpart| Some(counterpart) != rewritten);
            let staying = counterpart
                .map(|counterpart| comparison.action_if_staying([old, new], number, counterpart));
            comparison.actions.push(staying.transpose()?.flatten().unwrap_or(match node.kind {
                NodeKind::Directory => Action::DirectoryGoes,
                NodeKind::Symlink(_) => Action::SymlinkGoes,
                NodeKind::File | NodeKind::HardLink(_) => Action::FileGoes,
            }));
        }
        Ok(comparison)
    }

    /// The action for an old node if it can stay, or `None` if it must be replaced. A file whose
    /// mode changes is replaced, since it may have hard links outside the target.
    fn action_if_staying(
        &self,
        [old, new]: [&Files; 2],
        number: u32,
        counterpart: u32,
    ) -> Result<Option<Action>> {
        use NodeKind::*;
        let (before, after) = (old.tree.node(number), new.tree.node(counterpart));
        let stays = match (&before.kind, &after.kind) {
            (Directory, Directory) => {
                let is_synthetic_root = before.name.is_empty() || after.name.is_empty();
                let has_new_mode = before.mode != after.mode && !is_synthetic_root;
                return Ok(Some(if has_new_mode { Action::ChangesMode } else { Action::Stays }));
            }
            (Symlink(before), Symlink(after)) => before == after,
            (&HardLink(before), &HardLink(after)) => {
                self.new_counterparts[before as usize] == Some(after)
                    && !self.actions[before as usize].goes()
            }
            (File, File) => {
                (before.size, before.mode) == (after.size, after.mode)
                    && are_same([old, new], number, counterpart)?
            }
            _ => false,
        };
        Ok(stays.then_some(Action::Stays))
    }

    /// Whether the two releases are the same. `rewritten` is as for [`Self::new`]: the update replaces
    /// that file and its hard links in any case, so their actions do not tell.
    pub fn is_empty(&self, [old, new]: [&Files; 2], rewritten: Option<u32>) -> Result<bool> {
        if self.old_counterparts.contains(&None) {
            return Ok(false);
        }
        for (number, node) in old.tree.numbered() {
            let Some(counterpart) = self.new_counterparts[number as usize] else {
                return Ok(false);
            };
            let is_same = match (&node.kind, &new.tree.node(counterpart).kind) {
                _ if Some(new.original(counterpart)) != rewritten => {
                    self.actions[number as usize] == Action::Stays
                }
                (&NodeKind::HardLink(before), &NodeKind::HardLink(after)) => {
                    self.new_counterparts[before as usize] == Some(after)
                }
                _ => self.action_if_staying([old, new], number, counterpart)?.is_some(),
            };
            if !is_same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a file that users do not edit is written or removed. Only such a file shows later
    /// that the update has been applied. `rewritten` is as for [`Self::new`].
    pub fn leaves_a_trace(&self, [old, new]: [&Tree; 2], rewritten: Option<u32>) -> bool {
        let is_written = |(number, node): (u32, &Node)| {
            self.is_new(number)
                && is_evidence(node, self.config.new[number as usize])
                && Some(number) != rewritten
        };
        let is_removed = |(number, node): (u32, &Node)| {
            self.new_counterparts[number as usize].is_none()
                && is_evidence(node, self.config.old[number as usize])
        };
        new.numbered().any(is_written) || old.numbered().any(is_removed)
    }

    pub fn goes(&self, old: u32) -> bool {
        self.actions[old as usize].goes()
    }

    /// Whether the old release has a file at the path of a new node.
    pub fn was_a_file(&self, old: &Tree, node: u32) -> bool {
        self.old_counterparts[node as usize]
            .is_some_and(|it| matches!(old.node(it).kind, NodeKind::File | NodeKind::HardLink(_)))
    }

    /// Whether the update must write the bytes of a new node.
    pub fn writes(&self, new: &Tree, node: u32) -> bool {
        matches!(new.node(node).kind, NodeKind::File) && self.is_new(node)
    }

    /// Whether a new node is added, or takes the place of an old one.
    pub fn is_new(&self, node: u32) -> bool {
        self.old_counterparts[node as usize].is_none_or(|old| self.goes(old))
    }

    pub fn changes(&self) -> Changes {
        let lone = |counterparts: &[Option<u32>]| {
            counterparts.iter().filter(|counterpart| counterpart.is_none()).count()
        };
        let removed = lone(&self.new_counterparts);
        let touched = self.actions[1..].iter().filter(|&&action| action != Action::Stays).count();
        Changes { added: lone(&self.old_counterparts), changed: touched - removed, removed }
    }
}

/// The counterparts of the old nodes, and those of the new nodes. Both lists have parents first and
/// each directory sorted by name, so one pass pairs them.
fn pair(old: &Tree, new: &Tree) -> (Vec<Option<u32>>, Vec<Option<u32>>) {
    let (mut new_counterparts, mut old_counterparts) =
        (vec![None; old.nodes.len()], vec![None; new.nodes.len()]);
    (new_counterparts[ROOT as usize], old_counterparts[ROOT as usize]) = (Some(ROOT), Some(ROOT));
    // The parents of both are ancestors of the latest node, so the deeper node comes first.
    let order = |old: &Node, new: &Node| new.depth.cmp(&old.depth).then(old.name.cmp(&new.name));
    let mut olds = old.numbered().skip(1).peekable();
    for (number, node) in new.numbered().skip(1) {
        while olds.next_if(|(_, old)| order(old, node) == Ordering::Less).is_some() {}
        if let Some((counterpart, _)) = olds.next_if(|(_, old)| order(old, node) == Ordering::Equal)
        {
            (new_counterparts[counterpart as usize], old_counterparts[number as usize]) =
                (Some(number), Some(counterpart));
        }
    }
    (new_counterparts, old_counterparts)
}

fn are_same([old, new]: [&Files; 2], number: u32, counterpart: u32) -> Result<bool> {
    for range in old.chunks(number, STEP) {
        if old.bytes(number, range.clone())? != new.bytes(counterpart, range)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Users make directories themselves, and edit configuration files.
fn is_evidence(node: &Node, is_config: bool) -> bool {
    !is_config && !matches!(node.kind, NodeKind::Directory)
}
