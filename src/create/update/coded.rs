//! Cuts a patch's streams into blocks, and picks their codecs.
//!
//! An update should be applied about as fast as the whole release is extracted. So where an archive
//! goes by its length alone, an update gets a slow codec only if its streams are short beside that.

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::format::block::BlockHeader;

use crate::create::recipe::Recipe;
use crate::create::tree::Tree;
use crate::encode::{Block, BlockEncoder, Choice, Preset, only};
use crate::error::Result;

/// Short enough for any decoder to fit beside the streams.
const LONGEST_BLOCK: usize = 8 << 20;

/// Unlike streams code better apart, if both have this many bytes.
const OWN_BLOCK_FROM: usize = 1 << 10;

/// Shorter streams cannot pay for any decoder.
const SHORTEST_CODED: usize = 256;

/// By default, `cm` gets a byte for so many of the release's, and a few in any case.
const RELEASE_BYTES_FOR_CM: u64 = 2000;
const LEAST_FOR_CM: u64 = 4 << 10;
const MOST_FOR_CM_IF_SMALL: u64 = 512 << 10;

/// By default, longer streams are coded in a hurry: they are mostly new files.
const LONGEST_THOROUGH: usize = 8 << 20;

pub type CodedBlock = (BlockHeader, Vec<u8>);

pub struct Coding<'a> {
    recipe: &'a Recipe,
    /// The length of streams up to which a patch gets `cm`.
    most_for_cm: u64,
}

impl<'a> Coding<'a> {
    pub fn new(recipe: &'a Recipe, new: &Tree, patches: usize) -> Self {
        let release = new.nodes.iter().map(|node| node.size).fold(0, u64::saturating_add);
        let for_all = match recipe.preset {
            Preset::Fast | Preset::Best => 0,
            Preset::Default => LEAST_FOR_CM + release / RELEASE_BYTES_FOR_CM,
            Preset::Small => MOST_FOR_CM_IF_SMALL,
        };
        Self { recipe, most_for_cm: for_all / patches.max(1) as u64 }
    }

    fn choose(&self, length: usize) -> (Choice, Effort) {
        let (preset, is_long) = (self.recipe.preset, length > LONGEST_THOROUGH);
        let choice = match &self.recipe.own_rule {
            Some(rule) => rule.choose(length as u64),
            None if length < SHORTEST_CODED => only(Codec::Cat),
            None if length as u64 <= self.most_for_cm => only(Codec::Cm),
            None => preset.rule().choose(u64::MAX),
        };
        let can_afford_more = preset == Preset::Default && choice == [Codec::Zstd] && !is_long;
        (choice, if can_afford_more { Effort::Thorough } else { preset.effort() })
    }

    pub fn encode(&self, streams: &[Vec<u8>]) -> Result<Vec<CodedBlock>> {
        let (choice, effort) = self.choose(streams.iter().map(Vec::len).sum());
        let mut groups: Vec<(usize, Vec<&[u8]>)> = Vec::new();
        for part in streams.iter().flat_map(|stream| stream.chunks(LONGEST_BLOCK)) {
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
