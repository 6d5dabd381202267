//! Finds the blocks that an archive's remaining files need, and renumbers them.

use std::ffi::OsString;

use pack_core::extract::Archive;
use pack_core::format::index::write::{Extent, Place};

use super::merge::Merged;
use crate::create::input::NodeKind;
use crate::create::plan::Layout;
use crate::create::plan::{KeptBlock, Origin};
use crate::error::Result;
use crate::host;

pub struct Reused<'a> {
    pub blocks: Vec<KeptBlock<'a>>,
    /// Where the merged tree's old files lie in those blocks.
    pub layout: Layout,
    /// A replaced file whose old bytes are still in one of those blocks.
    pub lingering: Option<OsString>,
}

pub fn reuse<'a>(archive: &'a Archive, merged: &Merged) -> Result<Reused<'a>> {
    let index = &archive.index;
    let old_layout = read_layout(archive)?;
    let blocks_of = |entry: u32| {
        old_layout.of(entry).iter().filter_map(|extent| Some(extent.place?.block as usize))
    };
    let old_files =
        merged.tree.numbered().zip(&merged.old_entries).filter_map(|((number, node), entry)| {
            matches!(node.kind, NodeKind::File).then_some((number, (*entry)?))
        });
    let old_files: Vec<(u32, u32)> = old_files.collect();

    let mut is_needed = vec![false; index.blocks.len()];
    for block in old_files.iter().flat_map(|&(_, entry)| blocks_of(entry)) {
        is_needed[block] = true;
    }
    let (mut blocks, mut new_numbers) = (Vec::new(), Vec::new());
    for (number, (&block, &is_needed)) in index.blocks.iter().zip(&is_needed).enumerate() {
        new_numbers.push(blocks.len() as u32);
        if is_needed {
            let (is_expanded, origin) = (index.is_expanded(number), Origin::Archive(archive));
            blocks.push(KeptBlock { block, is_expanded, origin });
        }
    }

    let renumber = |place: Place| Place { block: new_numbers[place.block as usize], ..place };
    let mut layout = Layout::new(merged.tree.nodes.len());
    for (node, entry) in old_files {
        for extent in old_layout.of(entry) {
            layout.extend(node, Extent { place: extent.place.map(renumber), ..*extent });
        }
    }
    let mut replaced = merged.replaced.iter().map(|&entry| index.entry(entry));
    let lingering = replaced
        .find(|entry| blocks_of(entry.original).any(|block| is_needed[block]))
        .map(|entry| host::name_from_bytes(&index.path(entry)));
    Ok(Reused { blocks, layout, lingering })
}

/// Where each entry's bytes lie. What no piece covers is a hole.
fn read_layout(archive: &Archive) -> Result<Layout> {
    let mut layout = Layout::new(archive.index.entries.len());
    let mut pieces = archive.index.pieces();
    let damaged = |error| archive.source.undecodable(error);
    for file in archive.index.entries.iter().filter(|entry| entry.has_pieces) {
        let mut extend = |place, length| {
            if length > 0 {
                layout.extend(file.number, Extent { place, length });
            }
        };
        let mut covered = 0;
        while let Some(piece) = pieces.next_of(file).map_err(damaged)? {
            extend(None, piece.file_offset - covered);
            extend(Some(Place { block: piece.block, offset: piece.offset }), piece.length.into());
            covered = piece.file_offset + u64::from(piece.length);
        }
        extend(None, file.size - covered);
    }
    Ok(layout)
}
