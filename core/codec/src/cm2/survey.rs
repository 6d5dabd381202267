//! The encoder's first pass: finds the noise and the long repeats of a block, which no model need
//! see. It takes a few nanoseconds for each byte, where a model takes several hundred.

use alloc::vec::Vec;
use core::ops::Range;

use super::stretch::Method;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::sniff;

/// The match model codes a shorter repeat in fewer bits than a copy takes.
const SHORTEST_COPY: usize = 4096;

/// But it has not seen the noise.
const SHORTEST_COPY_OF_NOISE: usize = 24;

/// Noise is judged this many bytes at a time, at most.
const LONGEST_SAMPLE: usize = 4096;

/// Short repeats are looked for among about 2 to this power of the latest positions.
const NEAR_BITS: u32 = 13;

/// Long ones start from an anchor: one position in 2 to this power, picked by the bytes there.
const ANCHOR_BITS: u32 = 6;

/// Data with a short period may have no such position, so this often there is one anyway.
const FORCED_ANCHORS: usize = 1024;

/// After this much noise, the search for repeats leaps ahead from each anchor. A repeat is still
/// found, since the leaps over it soon fall in step with those over its source.
const LEAPS_FROM: usize = 16 << 10;
const LEAP: usize = 384;

/// The bytes that are not to be modelled, in order, and what to do with them.
pub type Findings = Vec<(Range<usize>, Method)>;

struct Survey<'a> {
    data: &'a [u8],
    findings: Findings,
    /// By hash, the position of an anchor and more bits of that hash.
    anchors: Buffer<[u32; 2]>,
    /// Where the bytes start that have had no short repeat, and are not judged yet.
    quiet_from: usize,
    /// The end of the latest repeat that was measured.
    measured_to: usize,
}

pub fn survey(data: &[u8]) -> Result<Findings, DecodeError> {
    let anchors = Buffer::zeroed((data.len() >> ANCHOR_BITS).next_power_of_two())?;
    let mut survey = Survey { data, findings: Vec::new(), anchors, quiet_from: 0, measured_to: 0 };
    let mut near = [0u32; 1 << NEAR_BITS];
    let mut at = 0;
    while let Some(&window) = data[at..].first_chunk() {
        let window = u64::from_le_bytes(window);
        let hash = window.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_anchor = hash >> (64 - ANCHOR_BITS) == 0;
        if (is_anchor || at.is_multiple_of(FORCED_ANCHORS))
            && let Some(end) = survey.copy_around(at, hash)
        {
            at = end;
            continue;
        }
        // The low bits of the product depend on the first five bytes alone.
        let short = (hash >> 8) as u32;
        if core::mem::replace(&mut near[(short >> (32 - NEAR_BITS)) as usize], short) == short {
            survey.judge_up_to(at);
            survey.quiet_from = at + 5;
        } else if at >= survey.quiet_from + LONGEST_SAMPLE {
            survey.judge_up_to(at);
        }
        at += 1;
        if is_anchor && survey.is_deep_in_noise() {
            at = data.len().min(at + LEAP);
        }
    }
    survey.judge_up_to(data.len());
    Ok(survey.findings)
}

impl Survey<'_> {
    /// Notes the quiet bytes before `end` as noise, if they look like it.
    #[inline]
    fn judge_up_to(&mut self, end: usize) {
        let start = core::mem::replace(&mut self.quiet_from, end);
        if end < start + sniff::SHORTEST_SAMPLE || !sniff::looks_random(&self.data[start..end]) {
            return;
        }
        match self.findings.last_mut() {
            Some((noise, Method::Stored)) if noise.end == start => noise.end = end,
            _ => self.findings.push((start..end, Method::Stored)),
        }
    }

    fn is_deep_in_noise(&self) -> bool {
        matches!(self.findings.last(), Some((noise, Method::Stored))
            if noise.end == self.quiet_from && noise.len() >= LEAPS_FROM)
    }

    fn is_stored(&self, position: usize) -> bool {
        let after = self.findings.partition_point(|(range, _)| range.end <= position);
        matches!(self.findings.get(after), Some((range, Method::Stored)) if range.start <= position)
    }

    /// Notes the repeat that holds the anchor `at`, if it is worth a copy, and returns its end.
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
        if length < SHORTEST_COPY && (length < SHORTEST_COPY_OF_NOISE || !self.is_stored(source)) {
            return None;
        }
        self.judge_up_to(start);
        self.findings.push((start..end, Method::Copied { distance: at - source }));
        self.quiet_from = end;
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
            &survey(&data).unwrap()[..]
        else {
            panic!("{:?}", survey(&data));
        };

        assert!(stored.len().abs_diff(50_000) < 1100, "{stored:?}");
        assert!(copied.len() >= 2000 && copied.end == data.len(), "{copied:?}");
    }

    #[test]
    fn evenly_spread_bytes_that_repeat_are_left_to_the_models() {
        let ramps: Vec<u8> = (0..=255).cycle().take(3000).collect();
        assert_eq!(survey(&ramps).unwrap(), []);
    }
}
