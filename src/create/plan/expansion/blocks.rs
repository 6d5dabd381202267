//! Groups the units into blocks as the plan groups files: by kind, and to the preset's length.

use std::collections::BTreeMap;

use pack_core::codec::Codec;
use pack_core::format::index::write::{Extent, Place};

use super::sorter::Sorted;
use crate::create::plan::kept::Kept;
use crate::create::plan::kind::{Kind, OWN_BLOCKS_FROM};
use crate::create::plan::layout::Layout;
use crate::encode::{Block, Choice};
use crate::error::Result;

/// Units are not split, so a block may exceed its planned length. Any codec can decode a block this
/// long.
const MAX_BLOCK_LENGTH: usize = 45 << 20;

pub struct ExpandedBlocks<'a> {
    sorted: &'a Sorted,
    choice: Choice,
    /// The numbers of each block's units.
    blocks: Vec<Vec<usize>>,
    filled: usize,
}

impl<'a> ExpandedBlocks<'a> {
    pub(super) fn new(
        sorted: &'a Sorted,
        choice: Choice,
        block_length: impl Fn(u64) -> usize,
    ) -> Self {
        let units = &sorted.store.units;
        let length_of = |numbers: &[usize]| numbers.iter().map(|&at| units[at].length as u64).sum();
        let mut kinds = BTreeMap::<Kind, Vec<usize>>::new();
        for (number, unit) in units.iter().enumerate() {
            kinds.entry(unit.kind).or_default().push(number);
        }
        let mut groups = BTreeMap::<Kind, Vec<usize>>::new();
        for (kind, numbers) in kinds {
            let is_long = length_of(&numbers) >= OWN_BLOCKS_FROM;
            let is_apart =
                is_long && (kind == Kind::Noise || !matches!(choice, [Codec::Cm | Codec::Cm2]));
            groups.entry(if is_apart { kind } else { Kind::Text }).or_default().extend(numbers);
        }
        let mut blocks: Vec<Vec<usize>> = Vec::new();
        for numbers in groups.into_values() {
            let planned = block_length(length_of(&numbers));
            // A unit goes to the block that its middle would lie in.
            let (mut done, mut present, mut length) = (0, None, 0);
            for number in numbers {
                let unit = units[number].length;
                let wanted = Some((done + unit / 2) / planned);
                if wanted != present || length + unit > MAX_BLOCK_LENGTH {
                    blocks.push(Vec::new());
                    (present, length) = (wanted, 0);
                }
                blocks.last_mut().expect("one was just begun").push(number);
                (done, length) = (done + unit, length + unit);
            }
        }
        Self { sorted, choice, blocks, filled: 0 }
    }

    pub fn count(&self) -> usize {
        self.blocks.len()
    }

    pub fn lengths(&self) -> impl Iterator<Item = usize> {
        let units = &self.sorted.store.units;
        self.blocks.iter().map(|block| block.iter().map(|&unit| units[unit].length).sum())
    }

    /// Fills `block`, and tells whether there was anything left to put in it.
    pub fn fill(&mut self, block: &mut Block) -> Result<bool> {
        let Some(length) = self.lengths().nth(self.filled) else { return Ok(false) };
        block.reset(self.choice, length)?;
        let store = &self.sorted.store;
        for unit in self.blocks[self.filled].iter().map(|&number| &store.units[number]) {
            store.read(unit, block.room())?;
            block.length += unit.length;
        }
        self.filled += 1;
        Ok(true)
    }

    /// The index's section that marks the expanded blocks. The archive has `all` blocks, and these
    /// come last.
    pub fn marks(&self, kept: &Kept, all: usize) -> Vec<u8> {
        let mut marks: Vec<u8> =
            kept.blocks.iter().map(|kept| u8::from(kept.is_expanded)).collect();
        marks.resize(all - self.count(), 0);
        marks.resize(all, 1);
        marks
    }

    /// Adds the expanded files to `layout`. The archive has `all` blocks, and these come last.
    pub fn lay_out(&self, all: usize, nodes: usize, layout: &mut Layout) {
        let (units, first) = (&self.sorted.store.units, all - self.count());
        let mut starts = vec![Place::default(); units.len()];
        for (block, numbers) in (first as u32..).zip(&self.blocks) {
            let mut offset = 0;
            for &number in numbers {
                starts[number] = Place { block, offset };
                offset += units[number].rebuilt_length as u32;
            }
        }
        let moved = |place: Place| {
            let start = starts[place.block as usize];
            Place { offset: start.offset + place.offset, ..start }
        };
        for node in 0..nodes as u32 {
            for extent in self.sorted.layout.of(node) {
                layout.extend(node, Extent { place: extent.place.map(moved), ..*extent });
            }
        }
    }
}
