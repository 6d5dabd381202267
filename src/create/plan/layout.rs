//! Where each file's bytes are stored: a list of extents, each either a part of a block or a hole.

use std::ops::Range;

use pack_core::format::index::write::{Extent, Place};

#[derive(Clone)]
pub struct Layout {
    extents: Vec<Extent>,
    /// For each node, its part of `extents`.
    ranges: Vec<Range<u32>>,
}

impl Layout {
    pub fn new(nodes: usize) -> Self {
        Self { extents: Vec::new(), ranges: vec![0..0; nodes] }
    }

    pub fn of(&self, node: u32) -> &[Extent] {
        let range = &self.ranges[node as usize];
        &self.extents[range.start as usize..range.end as usize]
    }

    /// Adds to a file's extents. Finish one file before starting the next.
    pub fn extend(&mut self, node: u32, extent: Extent) {
        let range = &mut self.ranges[node as usize];
        if range.start == range.end {
            range.start = self.extents.len() as u32;
        } else if let Some(last) = self.extents.last_mut()
            && continues(last, &extent)
        {
            last.length += extent.length;
            return;
        }
        self.extents.push(extent);
        range.end = self.extents.len() as u32;
    }
}

/// Whether both are holes, or `next` starts in a block where `last` ends.
fn continues(last: &Extent, next: &Extent) -> bool {
    let end = last.place.map(|start| Place { offset: start.offset + last.length as u32, ..start });
    end == next.place
}
