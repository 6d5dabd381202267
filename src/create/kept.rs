//! What an archive takes over from the one that it is an addition to: blocks that are coded
//! already, and where the old files lie in them. They come before all new blocks.

use pack_core::extract::Archive;
use pack_core::format::block::BlockHeader;
use pack_core::format::index::Block;

use super::layout::Layout;
use super::tree::Tree;
use crate::error::Result;
use crate::stubs::{Part, Parts};

pub struct Kept<'a> {
    /// For each node of the tree, whether it is old, and so not to be looked for on disk.
    pub nodes: Vec<bool>,
    pub blocks: Vec<KeptBlock<'a>>,
    pub layout: Layout,
    /// Sections from a later release, as an index stores them.
    pub unknown_sections: Vec<u8>,
}

/// A block, and the archive that has it.
pub struct KeptBlock<'a> {
    pub block: Block,
    pub is_expanded: bool,
    pub archive: &'a Archive<'a>,
}

impl Kept<'_> {
    /// For a new archive.
    pub fn nothing(tree: &Tree) -> Self {
        Self {
            nodes: vec![false; tree.nodes.len()],
            blocks: Vec::new(),
            layout: Layout::new(tree.nodes.len()),
            unknown_sections: Vec::new(),
        }
    }

    pub fn has(&self, node: u32) -> bool {
        self.nodes[node as usize]
    }

    /// What the stub needs for these blocks and one more, whatever that one's codec.
    pub fn decoders(&self) -> Parts {
        let headers: Vec<BlockHeader> = self.blocks.iter().map(|kept| kept.block.header).collect();
        Parts::default()
            .with_blocks(&headers)
            .with((!headers.is_empty()).then_some(Part::Threads))
            .with(self.blocks.iter().any(|kept| kept.is_expanded).then_some(Part::Deflate))
    }
}

impl KeptBlock<'_> {
    /// The bytes after its ID byte.
    pub fn read_coded(&self) -> Result<Vec<u8>> {
        let mut stored = vec![0; 1 + self.block.header.coded_length as usize];
        self.archive.source.read_stored(&mut stored, self.block.position)?;
        stored.remove(0);
        Ok(stored)
    }
}
