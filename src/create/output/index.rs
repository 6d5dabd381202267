//! Builds an archive's index, and picks the codec that it is stored with.

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::format::block::BlockHeader;
use pack_core::format::index::write::{Content, IndexWriter};
use pack_core::format::section::Tag;

use super::launcher::Launchers;
use crate::create::input::{NodeKind, Tree};
use crate::create::plan::Layout;
use crate::encode::{Block, BlockEncoder, only};
use crate::error::Result;
use crate::host;
use crate::stubs::{Part, Parts};

/// `cm` takes seconds for a longer index, which every listing would wait for.
const MAX_CM_INDEX: usize = 2 << 20;

/// A longer index would not fit the decoder's memory with `bwt`.
const MAX_BWT_INDEX: usize = 32 << 20;

/// Every start decodes the index. So a fast codec is preferred unless a slow one saves
/// `WORTH_OF_SPEED` bytes. For an app, which starts often, it must also save one part in
/// `SHARE_FOR_AN_APP` of the archive.
const WORTH_OF_SPEED: usize = 100;
const SHARE_FOR_AN_APP: u64 = 100;

/// An app's index is stored uncompressed, unless compression saves one part in this many of the
/// blocks' length.
const SHARE_FOR_A_STORED_INDEX: u64 = 300;

/// An app's index may have a slow codec only if it is this short.
const MAX_SLOW_APP_INDEX: usize = 1 << 10;

/// On an update's longer index, `cm` would take more time than the rest of the update.
const MAX_CM_UPDATE_INDEX: usize = 8 << 10;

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

/// Encodes `index` so that it and the launcher together are small. The launcher has `decoders` for
/// the blocks in any case, and each further decoder adds to its size.
pub fn encode(
    index: &[u8],
    decoders: &Parts,
    blocks_length: u64,
    effort: Effort,
    launchers: &Launchers,
) -> Result<EncodedIndex> {
    let is_app = launchers.has(Part::App);
    let mut encoder = BlockEncoder::default();
    let mut encode_with = |codec: Codec| -> Result<EncodedIndex> {
        let mut block = Block::default();
        block.reset(only(codec), index.len())?;
        block.append(index);
        encoder.encode(&mut block, effort, Progress::UNWATCHED)?;
        let (header, _) = block.encoded();
        let launcher = launchers.with(decoders, &Parts::default().with_blocks(&[header]));
        Ok(EncodedIndex { block, launcher })
    };
    let coded = encode_with(codec_for(index.len(), decoders, effort, launchers))?;
    let mut fast = encode_with(Codec::Cat)?;
    // lz77 cannot beat a stronger codec whose decoder is in the launcher already.
    if is_app || !decoders.has(Part::Decoder(coded.block.encoded().0.codec)) {
        let shorter = encode_with(Codec::Lz77)?;
        // Even lz77 takes a tenth of the time that a warm start adds.
        let worth = if is_app { blocks_length / SHARE_FOR_A_STORED_INDEX } else { 0 };
        if shorter.size() + (worth as usize) < fast.size() {
            fast = shorter;
        }
    }
    let mut allowance = WORTH_OF_SPEED;
    if is_app {
        allowance += ((blocks_length + fast.launcher.len() as u64) / SHARE_FOR_AN_APP) as usize;
    }
    Ok(if coded.size() + allowance < fast.size() { coded } else { fast })
}

/// The strongest of `decoders` that is fast enough for an index of `length` bytes, or else a
/// fallback.
fn codec_for(length: usize, decoders: &Parts, effort: Effort, launchers: &Launchers) -> Codec {
    let longest_slow = if launchers.has(Part::App) { MAX_SLOW_APP_INDEX } else { MAX_CM_INDEX };
    let is_fast_update = launchers.has(Part::Update) && effort != Effort::Thorough;
    let is_fast_enough = |codec| match codec {
        Codec::Zstd | Codec::Lz77 => true,
        Codec::Cm if is_fast_update => length <= MAX_CM_UPDATE_INDEX,
        _ => length <= longest_slow,
    };
    let fallback = if length > MAX_BWT_INDEX { Codec::Zstd } else { Codec::Bwt };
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
