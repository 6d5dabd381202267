//! Describes an update for the index: the old entries, the hashes and the patches.

use pack_core::format::update::write::{OldEntry, PatchRecord, UpdateWriter};
use pack_core::format::update::{self, Action, CHUNK, Digest};

use super::compare::Comparison;
use super::files::Files;
use crate::create::input::NodeKind;
use crate::error::Result;
use crate::host;

pub fn describe(
    release: &[u8],
    [old, new]: [&Files; 2],
    comparison: &Comparison,
    patches: &[PatchRecord],
) -> Result<Vec<u8>> {
    let (mut writer, mut actions) = (UpdateWriter::default(), comparison.actions.clone());
    for patch in patches {
        writer.add_patch(patch);
        for (part, _) in patch.old_parts.iter().filter(|(part, _)| !comparison.goes(part.entry)) {
            actions[part.entry as usize] = Action::IsRead;
        }
    }
    let (mut of_old, mut of_new) = (Digest::default(), Digest::default());
    for ((number, node), action) in old.tree.numbered().zip(actions) {
        let stored_size = |counterpart| {
            if comparison.writes(new.tree, new.original(counterpart)) {
                new.size(counterpart)
            } else {
                0
            }
        };
        writer.add_old(&OldEntry {
            depth: node.depth.into(),
            name: host::name_bytes(&node.name),
            action,
            counterpart: comparison.new_counterparts[number as usize].map(|counterpart| match &new
                .tree
                .node(counterpart)
                .kind
            {
                NodeKind::Symlink(target) => (counterpart, host::name_bytes(target).len() as u64),
                _ => (counterpart, stored_size(counterpart)),
            }),
            size: old.size(number),
            fingerprint: if action.is_hashed() { hash(old, number, &mut of_old)? } else { 0 },
            target: if let NodeKind::Symlink(target) = &node.kind {
                host::name_bytes(target)
            } else {
                &[]
            },
        });
    }
    for (node, _) in new.tree.numbered().filter(|&(node, _)| comparison.writes(new.tree, node)) {
        hash(new, node, &mut of_new)?;
    }
    Ok(writer.finish(release, &of_old.finish(), &of_new.finish()))
}

/// Adds a file to `digest`, and returns its fingerprint.
fn hash(files: &Files, node: u32, digest: &mut Digest) -> Result<u16> {
    for range in files.chunks(node, CHUNK) {
        digest.add_chunk(&update::hash(&files.bytes(node, range)?));
    }
    Ok(digest.end_file())
}
