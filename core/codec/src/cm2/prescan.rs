//! The encoder's first pass. It finds the noise (incompressible bytes) and the long repeats of a
//! block, which need no modelling. It takes a few nanoseconds for each byte, where a model takes
//! several hundred.

use alloc::vec::Vec;
use core::ops::Range;

use super::segment::Method;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::sniff;

/// The match model codes a shorter repeat in fewer bits than a copy takes.
const MIN_COPY: usize = 4096;

/// The limit is lower if the source is noise, because the match model has not seen stored bytes.
const MIN_COPY_OF_NOISE: usize = 24;

/// At most this many bytes are tested for noise at a time.
const MAX_SAMPLE: usize = 4096;

/// The search for short repeats remembers about 2^`NEAR_BITS` recent positions.
const NEAR_BITS: u32 = 13;

/// The search for long repeats starts at *anchors*. One position in 2^`ANCHOR_BITS` is an anchor,
/// chosen by a hash of the bytes there.
const ANCHOR_BITS: u32 = 6;

/// Data with a short period may have no anchors, so each multiple of this is treated as one.
const FORCED_ANCHORS: usize = 1024;

/// After this much noise, the search skips `SKIP` bytes after each anchor. It still finds a repeat,
/// because the skips over the repeat soon line up with the skips over its source.
const SKIP_FROM: usize = 16 << 10;
const SKIP: usize = 384;

/// The ranges that are not modelled, in order. Each is either stored or copied.
pub type Findings = Vec<(Range<usize>, Method)>;

struct Prescan<'a> {
    data: &'a [u8],
    findings: Findings,
    /// A hash table. Each entry has an anchor's position, and more bits of its hash as a check.
    anchors: Buffer<[u32; 2]>,
    /// The start of the latest bytes that have no short repeat and are not yet tested for noise.
    untested_from: usize,
    /// The end of the latest repeat that was measured.
    measured_to: usize,
}

pub fn prescan(data: &[u8]) -> Result<Findings, DecodeError> {
    let anchors = Buffer::zeroed((data.len() >> ANCHOR_BITS).next_power_of_two())?;
    let mut prescan =
        Prescan { data, findings: Vec::new(), anchors, untested_from: 0, measured_to: 0 };
    let mut near = [0u32; 1 << NEAR_BITS];
    let mut at = 0;
    while let Some(&window) = data[at..].first_chunk() {
        let window = u64::from_le_bytes(window);
        let hash = window.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_anchor = hash >> (64 - ANCHOR_BITS) == 0;
        if (is_anchor || at.is_multiple_of(FORCED_ANCHORS))
            && let Some(end) = prescan.copy_around(at, hash)
        {
            at = end;
            continue;
        }
        // The low bits of the product depend on the first five bytes alone.
        let short = (hash >> 8) as u32;
        if core::mem::replace(&mut near[(short >> (32 - NEAR_BITS)) as usize], short) == short {
            prescan.test_for_noise(at);
            prescan.untested_from = at + 5;
        } else if at >= prescan.untested_from + MAX_SAMPLE {
            prescan.test_for_noise(at);
        }
        at += 1;
        if is_anchor && prescan.is_deep_in_noise() {
            at = data.len().min(at + SKIP);
        }
    }
    prescan.test_for_noise(data.len());
    Ok(prescan.findings)
}

impl Prescan<'_> {
    /// Tests the bytes from `untested_from` to `end`, and records them if they look like noise.
    #[inline]
    fn test_for_noise(&mut self, end: usize) {
        let start = core::mem::replace(&mut self.untested_from, end);
        if end < start + sniff::MIN_SAMPLE || !sniff::looks_random(&self.data[start..end]) {
            return;
        }
        match self.findings.last_mut() {
            Some((noise, Method::Stored)) if noise.end == start => noise.end = end,
            _ => self.findings.push((start..end, Method::Stored)),
        }
    }

    fn is_deep_in_noise(&self) -> bool {
        matches!(self.findings.last(), Some((noise, Method::Stored))
            if noise.end == self.untested_from && noise.len() >= SKIP_FROM)
    }

    fn is_stored(&self, position: usize) -> bool {
        let after = self.findings.partition_point(|(range, _)| range.end <= position);
        matches!(self.findings.get(after), Some((range, Method::Stored)) if range.start <= position)
    }

    /// If the anchor `at` lies in a repeat that is worth a copy, records the repeat and returns its
    /// end.
    #[inline(never)]
    fn copy_around(&mut self, at: usize, hash: u64) -> Option<usize> {
        let (slot, check) = ((hash >> 32) as usize & (self.anchors.len() - 1), (hash >> 16) as u32);
        let [source, its_check] = core::mem::replace(&mut self.anchors[slot], [at as u32, check]);
        let source = source as usize;
        if its_check != check || source == at || at < self.measured_to {
            return None;
        }
        let data = self.data;
        let free_from = self.findings.last().map_or(0, |(range, _)| range.end);
        let backwards = data[free_from..at].iter().rev().zip(data[..source].iter().rev());
        let start = at - backwards.take_while(|(a, b)| a == b).count();
        let end = at + data[at..].iter().zip(&data[source..]).take_while(|(a, b)| a == b).count();
        self.measured_to = end;
        let length = end - start;
        if length < MIN_COPY && (length < MIN_COPY_OF_NOISE || !self.is_stored(source)) {
            return None;
        }
        self.test_for_noise(start);
        self.findings.push((start..end, Method::Copied { distance: at - source }));
        self.untested_from = end;
        Some(end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise(length: usize) -> Vec<u8> {
        let step =
            |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        core::iter::successors(Some(7), step)
            .map(|state| (state >> 56) as u8)
            .take(length)
            .collect()
    }

    #[test]
    fn noise_between_text_is_stored_and_its_repeat_is_copied() {
        let text = b"some text, and more text. ".repeat(40);
        let data = [&text, &noise(50_000), &text[..500], &noise(2000)].concat();

        let [(stored, Method::Stored), (copied, Method::Copied { distance: 50_500 })] =
            &prescan(&data).unwrap()[..]
        else {
            panic!("{:?}", prescan(&data));
        };

        assert!(stored.len().abs_diff(50_000) < 1100, "{stored:?}");
        assert!(copied.len() >= 2000 && copied.end == data.len(), "{copied:?}");
    }

    #[test]
    fn evenly_spread_bytes_that_repeat_are_left_to_the_models() {
        let ramps: Vec<u8> = (0..=255).cycle().take(3000).collect();
        assert_eq!(prescan(&ramps).unwrap(), []);
    }
}
