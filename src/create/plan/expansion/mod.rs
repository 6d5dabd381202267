//! Under `--small` and `--best`, stores zip, gzip and PNG files in [expanded](crate::expand) form:
//! inflated, with a plan for rebuilding the original bytes.
//!
//! The [`survey`] reads these files before the archive is planned, since their inflated length decides
//! the codecs. The [`sorter`] collects their members in *units*: runs of about a megabyte of one kind,
//! each of which is rebuilt on its own. The units wait in the [`store`], and then go into [`blocks`]
//! of their own, after all other blocks.

mod blocks;
mod sorter;
mod store;
mod survey;

pub use blocks::ExpandedBlocks;

use pack_core::codec::{Codec, Effort, Encoder, Progress};
use pack_core::format::expanded;

use super::PlanInput;
use crate::create::input::NodeKind;
use crate::create::options::Compression;
use crate::encode::{Choice, Observer};
use crate::error::Result;
use crate::stubs::Part;
use sorter::Sorted;

/// If the streams are this many times as long as the code that rebuilds them, expanding them always
/// pays.
const SURE_TO_PAY: u64 = 64;

/// About how many bytes are lost because the expanded files no longer share a block with the
/// others.
const COST_OF_A_BLOCK: u64 = 1 << 10;

/// The files that are stored in expanded form.
pub struct Expansion(Sorted);

impl Expansion {
    pub fn new(
        input: PlanInput,
        compression: &Compression,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let PlanInput { tree, kept, before, cost_of } = input;
        let nothing = || Self(Sorted::new(tree.nodes.len()));
        if compression.preset.effort() != Effort::Thorough || compression.codec_by_length.is_some()
        {
            return Ok(nothing());
        }

        let has_own_codec = |number| {
            let mut patterns = compression.codec_by_pattern.iter();
            patterns.any(|(pattern, _)| pattern.matches(&tree.path(number), false))
        };
        let files = tree.numbered().filter(|&(number, node)| {
            matches!(node.kind, NodeKind::File)
                && !kept.has(number)
                && !tree.overlays.contains_key(&number)
                && Some(number) != before
                && !has_own_codec(number)
        });
        let sorted =
            survey::run(files.map(|(number, _)| number), tree, compression.threads, observer)?;
        let expansion = Self(sorted);
        if expansion.length() == 0 {
            return Ok(expansion);
        }
        let present = kept.decoders();
        let needed = present.clone().with([Part::Deflate, Part::Threads]);
        let cost = cost_of(&needed).saturating_sub(cost_of(&present));
        Ok(if expansion.saves(cost + COST_OF_A_BLOCK)? { expansion } else { nothing() })
    }

    pub fn has(&self, node: u32) -> bool {
        !self.0.layout.of(node).is_empty()
    }

    /// The total length of all units.
    pub fn length(&self) -> u64 {
        self.0.store.length()
    }

    /// `block_length` gives the block length for a group with a given number of bytes.
    pub fn blocks(
        &self,
        choice: Choice,
        block_length: impl Fn(u64) -> usize,
    ) -> ExpandedBlocks<'_> {
        ExpandedBlocks::new(&self.0, choice, block_length)
    }

    /// Whether expansion saves more than `cost` bytes. In a close case, both forms are compressed
    /// to find out.
    fn saves(&self, cost: u64) -> Result<bool> {
        if self.0.stream_length <= cost || self.0.stream_length >= SURE_TO_PAY * cost {
            return Ok(self.0.stream_length > cost);
        }
        let (mut encoder, mut coded) = (Encoder::default(), Vec::new());
        let mut size_of = |bytes: &[u8]| {
            let outcome = encoder.encode(
                Codec::Bwt,
                Effort::Balanced,
                bytes,
                &mut coded,
                Progress::UNWATCHED,
            );
            outcome.map_or(bytes.len(), |()| coded.len().min(bytes.len())) as u64
        };
        let (mut with, mut without) = (cost, 0);
        for unit in self.0.store.units.iter().filter(|unit| unit.has_streams) {
            let mut bytes = vec![0; unit.length];
            self.0.store.read(unit, &mut bytes)?;
            with += size_of(&bytes);
            without += expanded::rebuild(&bytes, Progress::UNWATCHED).map_or(0, |it| size_of(&it));
        }
        Ok(with < without)
    }
}
