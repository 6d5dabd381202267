//! The encoder's choices: the model for each segment, and the shape of each symbol tree.

use alloc::vec::Vec;
use core::ops::Range;

use super::alphabet::Alphabet;
use super::prescan::prescan;
use super::samples::{EXACT, Layout};
use super::segment::{Method, Model, Segment};
use crate::cm::profile::find_stride;
use crate::cm::symbol_tree::Weights;
use crate::error::DecodeError;
use crate::sniff;
use crate::zeroable::zeroed;

/// The width, phase and step of the usual samples: grey or colour, of 8 or 16 bits, mono or stereo.
const LAYOUTS: [[usize; 3]; 7] =
    [[2, 0, 2], [2, 1, 2], [1, 0, 1], [1, 0, 3], [1, 0, 4], [2, 0, 4], [2, 1, 4]];

/// The longest row of a picture, in bytes.
const MAX_ROW: usize = 8 << 10;

/// The search for the row length is slow, so it runs only once in this many segments.
const ROW_SEARCH_EVERY: usize = 8;

/// The sample model is chosen only if it suits this many segments in a row.
const MIN_SAMPLE_SEGMENTS: usize = 5;

/// A shorter segment keeps the previous model, because it is too short to classify.
const MIN_CLASSIFIED: usize = 1024;

/// Cuts `data` into segments. Returns each segment with its start.
pub fn segments(data: &[u8]) -> Result<Vec<(usize, Segment)>, DecodeError> {
    let mut segments = Vec::new();
    let mut chooser = Chooser { data, model: Model::Text, stride: 4, sample_segments: 0 };
    let mut done = 0;
    for (range, method) in
        prescan(data)?.into_iter().chain([(data.len()..data.len(), Method::Stored)])
    {
        for start in (done..range.start).step_by(Segment::MAX_MODELLED) {
            let length = Segment::MAX_MODELLED.min(range.start - start);
            if length >= MIN_CLASSIFIED {
                chooser.model = chooser.choose(start..start + length);
            }
            segments.push((start, Segment { method: Method::Modelled(chooser.model), length }));
        }
        if !range.is_empty() {
            segments.push((range.start, Segment { method, length: range.len() }));
        }
        done = range.end;
    }
    Ok(segments)
}

/// Counts the symbols in all segments of the same kind as `model`, for fitting a symbol tree.
pub fn weigh(data: &[u8], segments: &[(usize, Segment)], model: Model) -> Weights {
    let mut alphabet: Alphabet = zeroed();
    alphabet.fill(model == Model::Text);
    let mut weights = [1; 257];
    for &(start, Segment { method, length }) in segments {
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

/// Estimates the order-0 entropy of `symbols`, in 256ths of a bit. Each of the `columns` is counted
/// separately.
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
    /// The model of the previous segment, and the latest record length.
    model: Model,
    stride: usize,
    /// How many segments have had the current sample layout.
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

    /// Looks for a layout in which the differences between samples take fewer bits than the bytes
    /// do.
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
                // A short table of numbers may look like samples, but it ends before the sample
                // model pays off.
                let mut ahead = (range.start..data.len())
                    .step_by(Segment::MAX_MODELLED)
                    .take(MIN_SAMPLE_SEGMENTS);
                let suits = |start: usize| {
                    takes_at_most(14, &(start..data.len().min(start + Segment::MAX_MODELLED)), best)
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

/// Whether many four-byte strings repeat. They do in tables, but not in pictures or sound.
fn is_repetitive(segment: &[u8]) -> bool {
    let mut seen = [0u32; 4096];
    let repeats = segment.array_windows().map(|&bytes| u32::from_le_bytes(bytes)).filter(|&run| {
        core::mem::replace(&mut seen[(run.wrapping_mul(0x9e37_79b1) >> 20) as usize], run) == run
    });
    repeats.count() * 2 > segment.len()
}

/// Detects the row length: the distance at which the samples in `range` are most like earlier
/// samples.
fn find_row(data: &[u8], range: Range<usize>, layout: Layout) -> usize {
    let first = range.start.saturating_sub(MAX_ROW);
    let first = first + usize::from(layout.is_high_byte(first));
    let values: Vec<i16> = (first..range.end - 1)
        .step_by(layout.step)
        .map(|at| layout.sample(&data[..at + layout.width], layout.width) as i16)
        .collect();
    let latest = values.len() - (range.len() / layout.step / 2);
    let difference = |back: usize| {
        let pairs = values[latest..].iter().zip(&values[latest - back..]);
        pairs.map(|(a, b)| u32::from(a.wrapping_sub(*b).unsigned_abs())).sum::<u32>()
    };
    let current = (layout.row / layout.step).min(latest);
    let best = (16..=latest.min(MAX_ROW / layout.step)).min_by_key(|&back| difference(back));
    let is_better =
        |&best: &usize| current < 16 || difference(best) < difference(current) / 16 * 15;
    best.filter(is_better).map_or(layout.row, |best| best * layout.step)
}
