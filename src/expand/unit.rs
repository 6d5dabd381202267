//! Collects verified segments, and the bytes between them, into one unit of the expanded form.

use std::ops::Range;

use pack_core::format::checksum::checksum;
use pack_core::format::expanded::Unit;
use pack_core::format::index::write::put_number;

/// A segment whose rebuild plan has been checked to reproduce its bytes exactly.
pub struct Verified {
    pub range: Range<usize>,
    /// The rebuild plan, without the first field (the gap before the segment).
    pub(super) plan: Vec<u8>,
    /// The container's bytes at the segment's cuts.
    pub(super) frame: Vec<u8>,
    pub text: Vec<u8>,
    /// Whether the text is itself in expanded form. Such a segment must be the only one in its
    /// unit.
    pub is_nested: bool,
}

#[derive(Default)]
pub struct UnitWriter {
    plan: Vec<u8>,
    frame: Vec<u8>,
    text: Vec<u8>,
    is_nested: bool,
    /// The bytes of the frame since the latest segment.
    gap: usize,
    /// The bytes that the unit rebuilds to.
    original: Vec<u8>,
}

impl UnitWriter {
    pub fn rebuilt_length(&self) -> usize {
        self.original.len()
    }

    /// About how long the unit is.
    pub fn length(&self) -> usize {
        self.plan.len() + self.frame.len() + self.text.len()
    }

    pub fn add_gap(&mut self, bytes: &[u8]) {
        self.frame.extend_from_slice(bytes);
        self.original.extend_from_slice(bytes);
        self.gap += bytes.len();
    }

    /// Adds bytes that are not expanded, but stores them with the text, so that they get its
    /// alignment. Nothing may be added after them.
    pub fn add_rest(&mut self, bytes: &[u8]) {
        self.text.extend_from_slice(bytes);
        self.original.extend_from_slice(bytes);
    }

    /// Adds a segment of `bytes`.
    pub fn add_segment(&mut self, segment: &Verified, bytes: &[u8]) {
        put_number(&mut self.plan, std::mem::take(&mut self.gap) as u64);
        self.plan.extend_from_slice(&segment.plan);
        self.frame.extend_from_slice(&segment.frame);
        self.text.extend_from_slice(&segment.text);
        self.original.extend_from_slice(&bytes[segment.range.clone()]);
        self.is_nested = segment.is_nested;
    }

    /// Appends the unit, if it holds anything, and starts afresh.
    pub fn finish(&mut self, series: &mut Vec<u8>) {
        let Self { plan, frame, text, is_nested, original, .. } = &std::mem::take(self);
        if !original.is_empty() {
            let (length, checksum) = (original.len(), checksum(original, 0));
            Unit { length, checksum, is_nested: *is_nested, recipe: plan, frame, text }
                .append_to(series);
        }
    }
}
