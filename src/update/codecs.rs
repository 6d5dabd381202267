//! Splits a patch's streams into blocks, and picks their codecs.
//!
//! Applying an update should take about as long as extracting the whole release. So an update gets a
//! slow codec only if its streams are short compared with the release.

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::format::block::BlockHeader;

use crate::create::input::Tree;
use crate::create::options::Compression;
use crate::encode::{Block, BlockEncoder, Choice, Preset, only};
use crate::error::Result;

/// Short enough for any decoder to fit in memory beside the streams.
const MAX_BLOCK_LENGTH: usize = 8 << 20;

/// Different streams compress better in separate blocks, if both have this many bytes.
const OWN_BLOCK_FROM: usize = 1 << 10;

/// Shorter streams cannot save as much as any decoder costs.
const MIN_CODED_LENGTH: usize = 256;

/// By default, `cm` may take `MIN_FOR_CM` bytes, and one more for each `RELEASE_BYTES_FOR_CM` bytes
/// of the release.
const RELEASE_BYTES_FOR_CM: u64 = 2000;
const MIN_FOR_CM: u64 = 4 << 10;
const MAX_FOR_CM_IF_SMALL: u64 = 512 << 10;

/// By default, longer streams get less effort, since they are mostly new files.
const MAX_THOROUGH_LENGTH: usize = 8 << 20;

pub type CodedBlock = (BlockHeader, Vec<u8>);

pub struct Coding<'a> {
    compression: &'a Compression,
    /// The length of streams up to which a patch gets `cm`.
    max_for_cm: u64,
}

impl<'a> Coding<'a> {
    pub fn new(compression: &'a Compression, new: &Tree, patches: usize) -> Self {
        let release = new.nodes.iter().map(|node| node.size).fold(0, u64::saturating_add);
        let for_all = match compression.preset {
            Preset::Fast | Preset::Best => 0,
            Preset::Default => MIN_FOR_CM + release / RELEASE_BYTES_FOR_CM,
            Preset::Small => MAX_FOR_CM_IF_SMALL,
        };
        Self { compression, max_for_cm: for_all / patches.max(1) as u64 }
    }

    fn choose(&self, length: usize) -> (Choice, Effort) {
        let (preset, is_long) = (self.compression.preset, length > MAX_THOROUGH_LENGTH);
        let choice = match &self.compression.codec_by_length {
            Some(rule) => rule.choose(length as u64),
            None if length < MIN_CODED_LENGTH => only(Codec::Cat),
            None if length as u64 <= self.max_for_cm => only(Codec::Cm),
            None => preset.rule().choose(u64::MAX),
        };
        let can_afford_more = preset == Preset::Default && choice == [Codec::Zstd] && !is_long;
        (choice, if can_afford_more { Effort::Thorough } else { preset.effort() })
    }

    pub fn encode(&self, streams: &[Vec<u8>]) -> Result<Vec<CodedBlock>> {
        let (choice, effort) = self.choose(streams.iter().map(Vec::len).sum());
        let mut groups: Vec<(usize, Vec<&[u8]>)> = Vec::new();
        for part in streams.iter().flat_map(|stream| stream.chunks(MAX_BLOCK_LENGTH)) {
            match groups.last_mut() {
                Some((length, parts)) if part.len().min(*length) < OWN_BLOCK_FROM => {
                    *length += part.len();
                    parts.push(part);
                }
                _ => groups.push((part.len(), vec![part])),
            }
        }
        let (mut encoder, mut block, mut blocks) =
            (BlockEncoder::default(), Block::default(), Vec::new());
        for (length, parts) in groups {
            block.reset(choice, length)?;
            parts.into_iter().for_each(|part| block.append(part));
            encoder.encode(&mut block, effort, Progress::UNWATCHED)?;
            let (header, coded) = block.encoded();
            blocks.push((header, coded.to_vec()));
        }
        Ok(blocks)
    }
}
