//! A window holds old bytes and new bytes, and turns them into a patch.

use std::ops::Range;

use pack_core::codec::patch::address_region::{AddressRegion, Content};
use pack_core::codec::patch::command::Span;
use pack_core::codec::patch::{Direction, STREAMS, apply};
use pack_core::codec::{DecodeError, sniff};
use pack_core::format::checksum::checksum;

use super::find_copies::{Segment, find_copies};
use super::write::{fields_in, write_streams};

/// The new bytes are classified as text or binary in segments of this length.
const SEGMENT: usize = 1 << 10;

/// Reading an old file that the update does not replace costs time, and the user may have changed
/// that file. So a part of such a file is used only if at least this many bytes are copied from it.
const WORTH_READING: usize = 1 << 10;

/// A table's region must start at the start of a row. This is a multiple of every row length.
const WHOLE_ROWS: usize = 24;

/// Parts of old files, and then the new bytes.
#[derive(Default)]
pub struct Window {
    bytes: Vec<u8>,
    regions: Vec<AddressRegion>,
    old_parts: Vec<OldPart>,
}

struct OldPart {
    range: Range<usize>,
    /// Whether the update checks this part's file anyway.
    is_checked: bool,
}

pub struct Difference {
    /// For each old part, whether the patch's window includes it.
    pub is_used: Vec<bool>,
    pub streams: [Vec<u8>; STREAMS],
}

impl Window {
    pub fn with_capacity(length: usize) -> Result<Self, DecodeError> {
        let mut window = Self::default();
        window.bytes.try_reserve_exact(length).map_err(|_| DecodeError::OutOfMemory)?;
        Ok(window)
    }

    /// Adds room for the bytes at `range` of a file with these address `regions`, for the caller to
    /// fill. All old parts must be added first.
    pub fn add_new(&mut self, range: Range<usize>, regions: &[AddressRegion]) -> &mut [u8] {
        let at = self.bytes.len();
        for region in regions {
            let (start, end) = (region.start.max(range.start), region.end.min(range.end));
            let start = region.start + (start - region.start).next_multiple_of(WHOLE_ROWS);
            if start < end {
                let (start, end) = (at + start - range.start, at + end - range.start);
                self.regions.push(AddressRegion { start, end, ..*region });
            }
        }
        self.bytes.resize(at + range.len(), 0);
        &mut self.bytes[at..]
    }

    pub fn add_old(
        &mut self,
        range: Range<usize>,
        regions: &[AddressRegion],
        is_checked: bool,
    ) -> &mut [u8] {
        let at = self.bytes.len();
        self.old_parts.push(OldPart { range: at..at + range.len(), is_checked });
        self.add_new(range, regions)
    }

    fn old_length(&self) -> usize {
        self.old_parts.last().map_or(0, |part| part.range.end)
    }

    fn new_bytes(&self) -> &[u8] {
        &self.bytes[self.old_length()..]
    }

    pub fn into_difference(mut self) -> Result<Difference, DecodeError> {
        for region in &self.regions {
            region.convert(&mut self.bytes, Direction::ToDeltas);
        }
        let copies = self.find_copies()?;
        let is_used = self.parts_worth_reading(&copies);
        let copies = self.keep_only(&is_used, &copies);
        let old_length = self.old_length();
        self.regions.retain(|region| region.start >= old_length || region.content != Content::X86);
        let streams = write_streams(&self.bytes, old_length, &self.regions, &copies);
        self.verify(&streams).map(|()| Difference { is_used, streams })
    }

    /// Applies the patch as the user's machine will, and checks the result.
    fn verify(mut self, streams: &[Vec<u8>; STREAMS]) -> Result<(), DecodeError> {
        for region in &self.regions {
            region.convert(&mut self.bytes, Direction::ToValues);
        }
        let (old_length, expected) = (self.old_length(), checksum(self.new_bytes(), 0));
        self.bytes[old_length..].fill(0);
        apply(&streams.each_ref().map(Vec::as_slice), &mut self.bytes, old_length)?;
        if checksum(self.new_bytes(), 0) == expected { Ok(()) } else { Err(DecodeError::Damaged) }
    }

    /// Finds the copies. The address fields in code are zeroed meanwhile, so that they do not break
    /// matches.
    fn find_copies(&mut self) -> Result<Vec<Span>, DecodeError> {
        let ends = (self.old_length()..self.bytes.len()).step_by(SEGMENT);
        let segments: Vec<Segment> = (ends.zip(self.new_bytes().chunks(SEGMENT)))
            .map(|(start, bytes)| Segment {
                end: start + bytes.len(),
                is_text: sniff::is_text(bytes),
            })
            .collect();
        let fields = fields_in(&self.bytes, &self.regions);
        let mut values = vec![[0; 4]; fields.len()];
        let mut swap_values = |bytes: &mut [u8]| {
            for (&field, value) in fields.iter().zip(&mut values) {
                bytes[field as usize..][..4].swap_with_slice(value);
            }
        };
        swap_values(&mut self.bytes);
        let copies = find_copies(&self.bytes, self.old_length(), &segments);
        swap_values(&mut self.bytes);
        copies
    }

    /// Splits a copy where its source crosses from one part to the next. The new bytes count as the
    /// last part.
    fn cut_by_part(&self, mut copy: Span) -> impl Iterator<Item = (usize, Span)> {
        let first = self.old_parts.partition_point(|part| part.range.end <= copy.source);
        (first..).map_while(move |number| {
            let end = self.old_parts.get(number).map_or(usize::MAX, |part| part.range.end);
            let (is_left, length) = (copy.length > 0, copy.length.min(end - copy.source));
            let cut = Span { length, ..copy };
            copy = Span {
                start: cut.end(),
                source: cut.source + length,
                length: copy.length - length,
            };
            is_left.then_some((number, cut))
        })
    }

    fn parts_worth_reading(&self, copies: &[Span]) -> Vec<bool> {
        let mut given = vec![0; self.old_parts.len() + 1];
        for (number, cut) in copies.iter().flat_map(|&copy| self.cut_by_part(copy)) {
            given[number] += cut.length;
        }
        let least = |part: &OldPart| if part.is_checked { 1 } else { WORTH_READING };
        self.old_parts.iter().zip(given).map(|(part, given)| given >= least(part)).collect()
    }

    /// Removes the unused old parts from the window, and returns the copies with their new
    /// positions.
    fn keep_only(&mut self, is_used: &[bool], copies: &[Span]) -> Vec<Span> {
        // How far each part moves down, or `None` if it is removed.
        let (mut moves_down, mut dropped) = (Vec::new(), 0);
        for (part, &is_used) in self.old_parts.iter().zip(is_used) {
            moves_down.push(is_used.then_some(dropped));
            if is_used {
                self.bytes.copy_within(part.range.clone(), part.range.start - dropped);
            } else {
                dropped += part.range.len();
            }
        }
        moves_down.push(Some(dropped));
        let old_length = self.old_length();
        self.bytes.drain(old_length - dropped..old_length);

        let mut kept: Vec<Span> = Vec::new();
        for (number, cut) in copies.iter().flat_map(|&copy| self.cut_by_part(copy)) {
            let Some(down) = moves_down[number] else { continue };
            let cut = Span { start: cut.start - dropped, source: cut.source - down, ..cut };
            match kept.last_mut() {
                Some(last)
                    if (last.end(), last.source + last.length) == (cut.start, cut.source)
                        && cut.source + cut.length <= last.start =>
                {
                    last.length += cut.length;
                }
                _ => kept.push(cut),
            }
        }
        self.regions.retain_mut(|region| {
            let down =
                moves_down[self.old_parts.partition_point(|part| part.range.end <= region.start)];
            down.map(|down| (region.start, region.end) = (region.start - down, region.end - down))
                .is_some()
        });
        self.old_parts = vec![OldPart { range: 0..old_length - dropped, is_checked: true }];
        kept
    }
}
