//! The encoder's choices: the model for each segment, and the shape of each symbol tree.

use alloc::vec::Vec;
use core::ops::Range;

use super::alphabet::Alphabet;
use super::samples::{EXACT, Layout};
use super::stretch::{Method, Model, Stretch};
use super::survey::survey;
use crate::cm::record::find_stride;
use crate::cm::symbol_tree::Weights;
use crate::error::DecodeError;
use crate::sniff;
use crate::zeroable::zeroed;

/// The width, phase and step of the usual samples: grey or colour, of 8 or 16 bits, mono or stereo.
const LAYOUTS: [[usize; 3]; 7] =
    [[2, 0, 2], [2, 1, 2], [1, 0, 1], [1, 0, 3], [1, 0, 4], [2, 0, 4], [2, 1, 4]];

/// The longest row of a picture, in bytes.
const LONGEST_ROW: usize = 8 << 10;

/// The search for the row's length is slow, so it is made once in this many segments.
const ROW_SEARCH_EVERY: usize = 8;

/// The model for samples is taken only where it suits this many segments in a row.
const SHORTEST_SAMPLES: usize = 5;

/// A shorter stretch tells too little to change the model for.
const SHORTEST_JUDGED: usize = 1024;

/// The stretches of `data`, each with its start.
pub fn stretches(data: &[u8]) -> Result<Vec<(usize, Stretch)>, DecodeError> {
    let mut stretches = Vec::new();
    let mut chooser = Chooser { data, model: Model::Text, stride: 4, sample_segments: 0 };
    let mut done = 0;
    for (range, method) in
        survey(data)?.into_iter().chain([(data.len()..data.len(), Method::Stored)])
    {
        for start in (done..range.start).step_by(Stretch::SEGMENT) {
            let length = Stretch::SEGMENT.min(range.start - start);
            if length >= SHORTEST_JUDGED {
                chooser.model = chooser.choose(start..start + length);
            }
            stretches.push((start, Stretch { method: Method::Modelled(chooser.model), length }));
        }
        if !range.is_empty() {
            stretches.push((range.start, Stretch { method, length: range.len() }));
        }
        done = range.end;
    }
    Ok(stretches)
}

/// Weighs the symbols of all stretches of the same kind as `model`.
pub fn weigh(data: &[u8], stretches: &[(usize, Stretch)], model: Model) -> Weights {
    let mut alphabet: Alphabet = zeroed();
    alphabet.fill(model == Model::Text);
    let mut weights = [1; 257];
    for &(start, Stretch { method, length }) in stretches {
        let Method::Modelled(other) = method else { continue };
        for at in (start..start + length).take_while(|_| other.kind() == model.kind()) {
            let symbol = match other {
                Model::Samples(layout) => rough_symbol(data, at, layout),
                _ => alphabet.symbol_of[usize::from(data[at])],
            };
            weights[usize::from(symbol) + 1] += 1;
        }
    }
    (1..weights.len()).for_each(|symbol| weights[symbol] += weights[symbol - 1]);
    weights
}

/// The symbol of the byte at `at`, if each sample were predicted to equal the one to its left.
#[inline]
fn rough_symbol(data: &[u8], at: usize, layout: Layout) -> u8 {
    let Some(left) = at.checked_sub(layout.step).filter(|&left| left > 0) else { return EXACT };
    let mut expected = data[left];
    if layout.is_high_byte(at) {
        let change = data[at - 1].wrapping_sub(data[left - 1]) as i8;
        expected =
            expected.wrapping_add(((i32::from(data[left - 1]) + i32::from(change)) >> 8) as u8);
    }
    data[at].wrapping_sub(expected).wrapping_add(EXACT)
}

/// About the bits that `symbols` take, times 256, with counts of their own for each of `columns`.
fn entropy(symbols: impl Iterator<Item = u8>, columns: usize) -> u64 {
    let mut counts = [[0u32; 256]; 4];
    for (column, symbol) in (0..columns).cycle().zip(symbols) {
        counts[column % 4][usize::from(symbol)] += 1;
    }
    let weighted_log = |count: u32| {
        let log = count.max(1).ilog2();
        u64::from(count) * u64::from((log << 8) + (count << 8 >> log))
    };
    let bits = |counts: &[u32; 256]| {
        weighted_log(counts.iter().sum()) - counts.iter().copied().map(weighted_log).sum::<u64>()
    };
    counts[..columns].iter().map(bits).sum()
}

struct Chooser<'a> {
    data: &'a [u8],
    /// The model of the segment before, and the stride of the latest records.
    model: Model,
    stride: usize,
    /// How many segments have had the present layout of samples.
    sample_segments: usize,
}

impl Chooser<'_> {
    fn choose(&mut self, range: Range<usize>) -> Model {
        let segment = &self.data[range.clone()];
        if sniff::is_text(segment) && !matches!(self.model, Model::Samples(_)) {
            Model::Text
        } else if sniff::is_x86(segment) {
            Model::X86
        } else if let Some(layout) = self.samples(range) {
            Model::Samples(layout)
        } else if sniff::is_text(segment) {
            Model::Text
        } else {
            self.stride = find_stride(segment, self.stride);
            Model::Records { stride: self.stride }
        }
    }

    /// A layout in which the differences between samples take fewer bits than the bytes do.
    fn samples(&mut self, range: Range<usize>) -> Option<Layout> {
        let data = self.data;
        let bits = |range: &Range<usize>, layout: Layout| {
            entropy(range.clone().map(|at| rough_symbol(data, at, layout)), layout.step)
        };
        let takes_at_most = |sixteenths: u64, range: &Range<usize>, layout: Layout| {
            let as_bytes = entropy(data[range.clone()].iter().copied(), layout.step);
            bits(range, layout) * 16 <= as_bytes * sixteenths
        };
        let is_table = is_repetitive(&data[range.clone()]);
        let mut layout = match self.model {
            // A picture's background may be mere noise, where differences gain nothing.
            Model::Samples(layout)
                if takes_at_most(if is_table { 15 } else { 17 }, &range, layout) =>
            {
                layout
            }
            _ if is_table => return None,
            _ => {
                let layouts = LAYOUTS.map(|[width, phase, step]| Layout {
                    width,
                    phase,
                    step,
                    row: 4 * step,
                });
                // The usual layouts come first, and have a small advantage.
                let cost = |&(place, layout): &(u64, Layout)| bits(&range, layout) * (200 + place);
                let (_, best) = (0..).zip(layouts).min_by_key(cost)?;
                self.sample_segments = 0;
                // A short table of numbers may look like samples, but is over before they pay.
                let mut ahead =
                    (range.start..data.len()).step_by(Stretch::SEGMENT).take(SHORTEST_SAMPLES);
                let suits = |start: usize| {
                    takes_at_most(14, &(start..data.len().min(start + Stretch::SEGMENT)), best)
                };
                ahead.all(suits).then_some(best)?
            }
        };
        if self.sample_segments.is_multiple_of(ROW_SEARCH_EVERY) || self.sample_segments == 1 {
            layout.row = find_row(data, range, layout);
        }
        self.sample_segments += 1;
        Some(layout)
    }
}

/// Whether many runs of four bytes come twice, as they do in tables but not in measurements.
fn is_repetitive(segment: &[u8]) -> bool {
    let mut seen = [0u32; 4096];
    let repeats = segment.array_windows().map(|&bytes| u32::from_le_bytes(bytes)).filter(|&run| {
        core::mem::replace(&mut seen[(run.wrapping_mul(0x9e37_79b1) >> 20) as usize], run) == run
    });
    repeats.count() * 2 > segment.len()
}

/// The distance at which the samples in `range` are most like earlier ones.
fn find_row(data: &[u8], range: Range<usize>, layout: Layout) -> usize {
    let first = range.start.saturating_sub(LONGEST_ROW);
    let first = first + usize::from(layout.is_high_byte(first));
    let values: Vec<i16> = (first..range.end - 1)
        .step_by(layout.step)
        .map(|at| layout.sample(&data[..at + layout.width], layout.width) as i16)
        .collect();
    let latest = values.len() - (range.len() / layout.step / 2);
    let unlikeness = |back: usize| {
        let pairs = values[latest..].iter().zip(&values[latest - back..]);
        pairs.map(|(a, b)| u32::from(a.wrapping_sub(*b).unsigned_abs())).sum::<u32>()
    };
    let present = (layout.row / layout.step).min(latest);
    let best = (16..=latest.min(LONGEST_ROW / layout.step)).min_by_key(|&back| unlikeness(back));
    let is_better =
        |&best: &usize| present < 16 || unlikeness(best) < unlikeness(present) / 16 * 15;
    best.filter(is_better).map_or(layout.row, |best| best * layout.step)
}
