//! Describes an update for the index: the old entries, the hashes and the patches.

use pack_core::format::section::Tag;
use pack_core::format::update::write::{FileRecord, OldEntry, PatchRecord, UpdateWriter};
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
) -> Result<[(Tag, Vec<u8>); 2]> {
    let mut writer = UpdateWriter::default();
    patches.iter().for_each(|patch| writer.add_patch(patch));
    let [mut of_old, mut without_config, mut of_new] = [(); 3].map(|()| Digest::default());
    for ((number, node), action) in old.tree.numbered().zip(final_actions(new, comparison, patches))
    {
        let counterpart = comparison.new_counterparts[number as usize];
        let is_config = comparison.config.old[number as usize];
        let totals = match (action.is_hashed(), is_config) {
            (true, false) => &mut [&mut of_old, &mut without_config][..],
            (true, true) => &mut [&mut of_old],
            (false, _) => &mut [],
        };
        let (file, target) = match &node.kind {
            NodeKind::Directory => (None, &[][..]),
            NodeKind::Symlink(target) => (None, host::name_bytes(target)),
            _ => (Some(describe_file(old, number, is_config, totals)?), &[][..]),
        };
        writer.add_old(&OldEntry {
            depth: node.depth.into(),
            name: host::name_bytes(&node.name),
            action,
            counterpart: counterpart.map(|it| (it, size_in_index(new, comparison, it))),
            file,
            changed_bits: counterpart.map_or(0, |it| mode(old, number) ^ mode(new, it)),
            target,
        });
    }
    for (node, _) in new.tree.numbered().filter(|&(node, _)| comparison.writes(new.tree, node)) {
        let is_config = comparison.config.new[node as usize];
        writer.add_written(&describe_file(new, node, is_config, &mut [&mut of_new])?);
    }
    Ok(writer.finish(release, &[of_old.finish(), without_config.finish()], &of_new.finish()))
}

/// The actions of the old nodes. A file that stays counts as read if a patch copies from it, or if
/// it gets a new hard link: in both cases the new release depends on its bytes.
fn final_actions(new: &Files, comparison: &Comparison, patches: &[PatchRecord]) -> Vec<Action> {
    let copied = patches.iter().flat_map(|patch| &patch.old_parts).map(|(part, _)| part.entry);
    let linked = new.tree.numbered().filter_map(|(number, node)| {
        let NodeKind::HardLink(original) = node.kind else { return None };
        comparison.old_counterparts[original as usize].filter(|_| comparison.is_new(number))
    });
    let mut actions = comparison.actions.clone();
    for old in copied.chain(linked).filter(|&old| !comparison.goes(old)) {
        actions[old as usize] = Action::IsRead;
    }
    actions
}

fn size_in_index(new: &Files, comparison: &Comparison, node: u32) -> u64 {
    match &new.tree.node(node).kind {
        NodeKind::Symlink(target) => host::name_bytes(target).len() as u64,
        _ if comparison.writes(new.tree, new.original(node)) => new.size(node),
        _ => 0,
    }
}

fn mode(files: &Files, node: u32) -> u16 {
    files.tree.node(files.original(node)).mode
}

/// Also adds the file to each of `totals`.
fn describe_file(
    files: &Files,
    node: u32,
    is_config: bool,
    totals: &mut [&mut Digest],
) -> Result<FileRecord> {
    let mut own = Digest::default();
    for range in files.chunks(node, CHUNK) {
        let hash = update::hash(&files.bytes(node, range)?);
        own.add_chunk(&hash);
        totals.iter_mut().for_each(|total| total.add_chunk(&hash));
    }
    let size = files.size(node);
    Ok(FileRecord { size, digest: own.end_file(size), is_config })
}
