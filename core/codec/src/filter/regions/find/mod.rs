//! Finds the regions of a block by their content.
//!
//! The search for tables looks only at multiples of four, which is why the packer aligns programs
//! in a block.

mod code;
mod tables;
mod unwind;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::region::{Kind, MAX_REGION, Region};

/// A shorter region saves less than its entry in the region table costs.
const MIN_REGION: usize = 384;

pub fn regions(block: &[u8]) -> Vec<Region> {
    // If two regions overlap, the first one is kept. So the most reliable detectors run first.
    let mut found = Found::default();
    unwind::find(block).into_iter().for_each(|region| found.add(region));
    tables::find(block).into_iter().for_each(|region| found.add(region));
    for gap in found.gaps(block.len()) {
        code::find(block, gap).into_iter().for_each(|region| found.add(region));
    }
    found.0.into_values().collect()
}

/// Regions that do not overlap, by their starts.
#[derive(Default)]
struct Found(BTreeMap<usize, Region>);

impl Found {
    fn add(&mut self, mut region: Region) {
        region.length = region.length.min(MAX_REGION);
        let last = self.0.range(..region.end()).next_back();
        let shortest = if region.kind == Kind::FrameIndex { 64 } else { MIN_REGION };
        if region.length >= shortest && last.is_none_or(|(_, last)| last.end() <= region.start) {
            self.0.insert(region.start, region);
        }
    }

    fn gaps(&self, block_length: usize) -> Vec<core::ops::Range<usize>> {
        let starts = [0].into_iter().chain(self.0.values().map(Region::end));
        let ends = self.0.keys().copied().chain([block_length]);
        starts.zip(ends).map(|(start, end)| start..end).collect()
    }
}
