//! Builds an archive's index, and picks the codec that it is stored with.

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::format::block::BlockHeader;
use pack_core::format::index::write::{Content, IndexWriter};
use pack_core::format::section::Tag;

use super::launcher::Launchers;
use super::layout::Layout;
use super::recipe::Recipe;
use super::tree::{NodeKind, Tree};
use crate::encode::{Block, BlockEncoder, only};
use crate::error::Result;
use crate::host;
use crate::stubs::{Part, Parts};

/// `cm` takes seconds for a longer index, which every listing would wait for.
const LONGEST_CM_INDEX: usize = 2 << 20;

/// A longer index would not fit the decoder's memory with `bwt`.
const LONGEST_BWT_INDEX: usize = 32 << 20;

/// Each start decodes the index. So a fast codec is worth this many bytes of the archive, and to an
/// app, which starts often, this share of it.
const WORTH_OF_SPEED: usize = 100;
const SHARE_FOR_AN_APP: u64 = 100;

/// An app's index is not compressed at all unless that saves this share of the blocks.
const SHARE_FOR_A_STORED_INDEX: u64 = 300;

/// An app's index may have a slow codec only if it is this short.
const LONGEST_SLOW_APP_INDEX: usize = 1 << 10;

/// A longer one would take `cm` more time than the rest of an update takes.
const LONGEST_CM_UPDATE_INDEX: usize = 8 << 10;

/// An encoded index, and a launcher that can decode both it and the blocks.
pub struct EncodedIndex {
    pub block: Block,
    pub launcher: Vec<u8>,
}

pub fn build(
    tree: &Tree,
    headers: &[BlockHeader],
    layout: &Layout,
    settings: &[(Tag, Vec<u8>)],
) -> Vec<u8> {
    let mut index = IndexWriter::new(headers);
    for (number, node) in tree.numbered() {
        let content = match &node.kind {
            NodeKind::Directory => Content::Directory,
            NodeKind::File => Content::File(layout.of(number)),
            NodeKind::Symlink(target) => Content::Symlink(host::name_bytes(target)),
            NodeKind::HardLink(original) => Content::HardLink(*original as usize),
        };
        let name = host::name_bytes(&node.name);
        index.add(node.depth.into(), name, node.mode.into(), tree.stored_time(node), content);
    }
    index.finish(settings)
}

/// Encodes `index` so that it and the launcher are small together. The launcher carries
/// `decoders` for the blocks anyway, and any other adds to its size.
pub fn encode(
    index: &[u8],
    decoders: &Parts,
    blocks_length: u64,
    recipe: &Recipe,
    launchers: &Launchers,
) -> Result<EncodedIndex> {
    let mut encoder = BlockEncoder::default();
    let mut encode_with = |codec: Codec| -> Result<EncodedIndex> {
        let mut block = Block::default();
        block.reset(only(codec), index.len())?;
        block.append(index);
        encoder.encode(&mut block, recipe.preset.effort(), Progress::UNWATCHED)?;
        let (header, _) = block.encoded();
        let launcher = launchers.with(decoders, &Parts::default().with_blocks(&[header]));
        Ok(EncodedIndex { block, launcher })
    };
    let coded = encode_with(codec_for(index.len(), decoders, recipe))?;
    let mut fast = encode_with(Codec::Cat)?;
    // It cannot beat a stronger codec whose decoder is there anyway.
    if recipe.app || !decoders.has(Part::Decoder(coded.block.encoded().0.codec)) {
        let shorter = encode_with(Codec::Lz77)?;
        // Even this codec takes a tenth of the time that a warm start adds.
        let worth = if recipe.app { blocks_length / SHARE_FOR_A_STORED_INDEX } else { 0 };
        if shorter.size() + (worth as usize) < fast.size() {
            fast = shorter;
        }
    }
    let mut allowance = WORTH_OF_SPEED;
    if recipe.app {
        allowance += ((blocks_length + fast.launcher.len() as u64) / SHARE_FOR_AN_APP) as usize;
    }
    Ok(if coded.size() + allowance < fast.size() { coded } else { fast })
}

/// The strongest of `decoders` that is fast enough for an index of `length`, or else another.
fn codec_for(length: usize, decoders: &Parts, recipe: &Recipe) -> Codec {
    let longest_slow = if recipe.app { LONGEST_SLOW_APP_INDEX } else { LONGEST_CM_INDEX };
    let is_hasty_update = recipe.from.is_some() && recipe.preset.effort() != Effort::Thorough;
    let is_fast_enough = |codec| match codec {
        Codec::Zstd | Codec::Lz77 => true,
        Codec::Cm if is_hasty_update => length <= LONGEST_CM_UPDATE_INDEX,
        _ => length <= longest_slow,
    };
    let fallback = if length > LONGEST_BWT_INDEX { Codec::Zstd } else { Codec::Bwt };
    [Codec::Cm, Codec::Cm2, Codec::Lzmix, Codec::Bwt, Codec::Zstd, Codec::Lz77]
        .into_iter()
        .find(|&codec| decoders.has(Part::Decoder(codec)) && is_fast_enough(codec))
        .unwrap_or(fallback)
}

impl EncodedIndex {
    fn size(&self) -> usize {
        let (_, coded) = self.block.encoded();
        coded.len() + self.launcher.len()
    }
}
