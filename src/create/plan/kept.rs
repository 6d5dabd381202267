//! Blocks that are already encoded, and that the writer copies in front of all new blocks.
//!
//! `pack add` keeps the blocks of the old archive in this way, and an update brings its patches.

use pack_core::extract::Archive;
use pack_core::format::block::BlockHeader;
use pack_core::format::index::Block;

use super::layout::Layout;
use crate::create::input::Tree;
use crate::error::Result;
use crate::files::PrivateSpool;
use crate::stubs::{Part, Parts};

pub struct Kept<'a> {
    /// For each node of the tree, whether its bytes are in these blocks. Such a node is not read
    /// from disk.
    pub nodes: Vec<bool>,
    pub blocks: Vec<KeptBlock<'a>>,
    pub layout: Layout,
    /// Sections that a later release of pack wrote, as an index stores them.
    pub unknown_sections: Vec<u8>,
    /// The parts that the stub needs for the blocks, beside their decoders.
    pub features: Vec<Part>,
}

/// A block, and where it is.
pub struct KeptBlock<'a> {
    pub block: Block,
    pub is_expanded: bool,
    pub origin: Origin<'a>,
}

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Archive(&'a Archive<'a>),
    /// A temporary file, in which blocks have no ID byte.
    Spool(&'a PrivateSpool),
}

impl Kept<'_> {
    /// For a new archive.
    pub fn nothing(tree: &Tree) -> Self {
        Self {
            nodes: vec![false; tree.nodes.len()],
            blocks: Vec::new(),
            layout: Layout::new(tree.nodes.len()),
            unknown_sections: Vec::new(),
            features: Vec::new(),
        }
    }

    pub fn has(&self, node: u32) -> bool {
        self.nodes[node as usize]
    }

    /// The parts that the stub needs for these blocks and for one new block, except the new block's
    /// decoder.
    pub fn decoders(&self) -> Parts {
        let headers: Vec<BlockHeader> = self.blocks.iter().map(|kept| kept.block.header).collect();
        Parts::default()
            .with_blocks(&headers)
            .with((!headers.is_empty()).then_some(Part::Threads))
            .with(self.blocks.iter().any(|kept| kept.is_expanded).then_some(Part::Deflate))
    }
}

impl KeptBlock<'_> {
    /// The block's bytes after its ID byte.
    pub fn read_coded(&self) -> Result<Vec<u8>> {
        let (length, position) = (self.block.header.coded_length as usize, self.block.position);
        match self.origin {
            Origin::Archive(archive) => {
                let mut stored = vec![0; 1 + length];
                archive.source.read_stored(&mut stored, position)?;
                Ok(stored.split_off(1))
            }
            Origin::Spool(spool) => {
                let mut coded = vec![0; length];
                spool.read(&mut coded, position)?;
                Ok(coded)
            }
        }
    }
}
