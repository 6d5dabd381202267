//! Under `--small` and `--best`, stores zip, gzip and PNG files in [expanded](crate::expand) form.
//!
//! The [`survey`] reads them before the plan is made, since what they inflate to decides the codecs.
//! It has the [`sorter`] put their members into units by kind, which wait in the [`store`]. The
//! plan leaves those files out, and the units go into [`blocks`] of their own, after all others.

mod blocks;
mod sorter;
mod store;
mod survey;

pub use blocks::ExpandedBlocks;

use pack_core::codec::{Codec, Effort, Encoder, Progress};
use pack_core::format::expanded;

use super::hooks::before_file;
use super::kept::Kept;
use super::launcher::Launchers;
use super::recipe::Recipe;
use super::tree::{NodeKind, Tree};
use crate::encode::{Choice, Observer};
use crate::error::Result;
use crate::stubs::Part;
use sorter::Sorted;

/// Streams that add up to this many times the rebuilder's size are sure to pay for it.
const SURE_TO_PAY: u64 = 64;

/// About what it costs that they no longer share a block with the other files.
const COST_OF_A_BLOCK: u64 = 1 << 10;

/// The files that are stored in expanded form.
pub struct Expansion(Sorted);

impl Expansion {
    pub fn new(
        recipe: &Recipe,
        tree: &Tree,
        kept: &Kept,
        launchers: &Launchers,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let nothing = || Self(Sorted::new(tree.nodes.len()));
        if recipe.preset.effort() != Effort::Thorough || recipe.own_rule.is_some() {
            return Ok(nothing());
        }
        let before = before_file(recipe, tree);
        let has_own_codec = |number| {
            let mut patterns = recipe.codec_by_pattern.iter();
            patterns.any(|(pattern, _)| pattern.matches(&tree.path(number), false))
        };
        let files = tree.numbered().filter(|&(number, node)| {
            matches!(node.kind, NodeKind::File)
                && !kept.has(number)
                && !tree.overlays.contains_key(&number)
                && Some(number) != before
                && !has_own_codec(number)
        });
        let sorted = survey::run(files.map(|(number, _)| number), tree, recipe.threads, observer)?;
        let expansion = Self(sorted);
        if expansion.length() == 0 {
            return Ok(expansion);
        }
        let present = kept.decoders();
        let needed = present.clone().with([Part::Deflate, Part::Threads]);
        let cost = launchers.cost_of(&needed).saturating_sub(launchers.cost_of(&present));
        Ok(if expansion.saves(cost + COST_OF_A_BLOCK)? { expansion } else { nothing() })
    }

    pub fn has(&self, node: u32) -> bool {
        !self.0.layout.of(node).is_empty()
    }

    /// Of all units.
    pub fn length(&self) -> u64 {
        self.0.store.length()
    }

    /// `block_length` tells how long to make the blocks of a group with so many bytes.
    pub fn blocks(
        &self,
        choice: Choice,
        block_length: impl Fn(u64) -> usize,
    ) -> ExpandedBlocks<'_> {
        ExpandedBlocks::new(&self.0, choice, block_length)
    }

    /// Whether it makes the files smaller by more than `cost`. A close case is tried both ways.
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
