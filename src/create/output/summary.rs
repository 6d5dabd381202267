//! The figures of an archive that has just been written.

use std::collections::BTreeMap;

use pack_core::codec::Codec;
use pack_core::format::block::BlockHeader;

use crate::bundle::Report;
use crate::create::input::{NodeKind, Tree};
use crate::create::plan::Layout;

/// What went into an archive.
pub struct Summary {
    pub input_size: u64,
    pub launcher_size: u64,
    pub payload_size: u64,
    pub files_by_codec: BTreeMap<Codec, u64>,
    /// The memory that each thread needs to extract the archive.
    pub memory: usize,
    /// If files were added to an archive, how many of its entries they replaced.
    pub replaced: Option<usize>,
    /// If the archive is an update, what it changes.
    pub changes: Option<Changes>,
    pub libraries: Report,
}

/// How many entries an update adds, changes and removes.
pub struct Changes {
    pub added: usize,
    pub changed: usize,
    pub removed: usize,
}

/// Counts each file under the codec of its first block.
pub fn count_files(tree: &Tree, headers: &[BlockHeader], layout: &Layout) -> BTreeMap<Codec, u64> {
    let mut counts = BTreeMap::new();
    for (number, node) in tree.numbered() {
        let extents = match node.kind {
            NodeKind::File => layout.of(number),
            NodeKind::HardLink(original) => layout.of(original),
            _ => continue,
        };
        let first = extents.iter().find_map(|extent| extent.place);
        let codec = first.map_or(Codec::Cat, |place| headers[place.block as usize].codec);
        *counts.entry(codec).or_default() += 1;
    }
    counts
}
