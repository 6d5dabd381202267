//! The sample model: in pictures and sound, a value is close to a weighted sum of its neighbours.
//!
//! The weights are trained online, by normalised least mean squares (NLMS). The coded symbol is the
//! residual: the byte minus its prediction. The contexts estimate how large the residual will be.

use crate::cm::contexts::mix_hash;

const NEIGHBOURS: usize = 12;

/// A weight of 1 is 2 to this power.
const WEIGHT_BITS: u32 = 16;
const WEIGHT_LIMIT: i64 = 1 << 20;

/// Training removes 2 to minus this power of an error.
const RATE_BITS: u32 = 7;

/// The symbol for a residual of zero.
pub const EXACT: u8 = 128;

/// How samples lie in the bytes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Layout {
    /// Bytes in a sample: 1 or 2, little-endian.
    pub width: usize,
    /// The offset of the first sample: 0 or 1.
    pub phase: usize,
    /// Bytes from one sample to the next sample of the same channel: 1 to 4.
    pub step: usize,
    /// Bytes in one row of a picture.
    pub row: usize,
}

impl Layout {
    pub fn to_number(self) -> usize {
        self.row << 4 | (self.step - 1) << 2 | self.phase << 1 | (self.width - 1)
    }

    pub fn from_number(number: usize) -> Self {
        let (step, row) = ((number >> 2 & 3) + 1, number >> 4);
        Self { width: (number & 1) + 1, phase: number >> 1 & 1, step, row }
    }

    #[inline(always)]
    pub fn is_high_byte(self, position: usize) -> bool {
        (position ^ self.phase) & (self.width - 1) != 0
    }

    /// The sample that starts `back` bytes before the end of `past`.
    #[inline(always)]
    pub fn sample(self, past: &[u8], back: usize) -> i32 {
        let at = past.len().wrapping_sub(back);
        let byte = |at: usize| i32::from(past.get(at).copied().unwrap_or(0));
        byte(at) | if self.width == 2 { byte(at.wrapping_add(1)) << 8 } else { 0 }
    }
}

#[derive(Default)]
pub struct SampleModel {
    /// One set of weights for each channel.
    weights: [[i32; NEIGHBOURS]; 4],
    channel: usize,
    /// Each neighbouring sample minus the sample to the left.
    neighbours: [i32; NEIGHBOURS],
    left: i32,
    predicted: i32,
    /// The latest errors, latest first, and a running sum of their sizes.
    errors: [i32; 2],
    error_level: u32,
}

/// What the model says about the next byte.
pub struct Forecast {
    pub expected: u8,
    /// A small context that estimates how wrong `expected` may be.
    pub spread: u8,
    pub contexts: [u32; 9],
}

/// About twice the logarithm of `size`.
#[inline(always)]
fn magnitude(size: u32) -> u32 {
    let log = (size + 2).ilog2();
    2 * log + ((size + 2) >> (log - 1) & 1) - 2
}

#[inline(never)]
fn signed_magnitude(value: i32) -> u32 {
    magnitude(value.unsigned_abs()) << 1 | u32::from(value < 0)
}

/// `a - b`, wrapping at 16 bits, so that it is the same for signed and unsigned samples.
#[inline(always)]
fn difference(a: i32, b: i32) -> i32 {
    a.wrapping_sub(b) as i16 as i32
}

impl SampleModel {
    /// The forecast for the byte after `past`.
    #[inline(never)]
    pub fn forecast(&mut self, layout: Layout, past: &[u8]) -> Forecast {
        let (mut expected, mut low_error) = (0, None);
        if layout.is_high_byte(past.len()) {
            let low = past.last().copied().unwrap_or(0);
            let error = i32::from(low.wrapping_sub(self.predicted as u8) as i8);
            (expected, low_error) = (((self.predicted + error) >> 8) as u8, Some(error));
        } else {
            self.train(layout.sample(past, layout.width));
            self.predict(layout, past);
        }
        let off = |at: usize| difference(self.left + self.neighbours[at], self.predicted);
        let (left, up) = (difference(self.left, self.predicted), off(0));
        let around: u32 = (0..4).map(|at| off(at).unsigned_abs()).sum();
        let level = magnitude(self.error_level + around / 2);
        let [last, before] = self.errors.map(signed_magnitude);
        let predicted = self.predicted as u32;
        let mut contexts = [
            level << 2 | self.channel as u32,
            last << 8 | before,
            mix_hash(left as u32, level / 4),
            mix_hash(up as u32, level / 4),
            mix_hash((left + up - off(1)) as u32, level / 4),
            mix_hash(left as u32, up as u32),
            signed_magnitude(off(2)) << 16 | signed_magnitude(up) << 8 | signed_magnitude(left),
            predicted,
            mix_hash(self.errors[0] as u32, self.channel as u32),
        ];
        let Some(error) = low_error else {
            let spread = (self.channel as u32) << 5 | level.min(31);
            return Forecast { expected: predicted as u8, spread: spread as u8, contexts };
        };
        let part = (error >> 5) as u32 & 7;
        contexts.iter_mut().for_each(|context| *context = mix_hash(!part, *context));
        Forecast { expected, spread: (128 | part << 4 | (level / 2).min(15)) as u8, contexts }
    }

    fn train(&mut self, actual: i32) {
        let error = difference(actual, self.predicted);
        self.errors = [error, self.errors[0]];
        self.error_level = self.error_level - self.error_level.div_ceil(8) + error.unsigned_abs();
        let energy: i64 = self.neighbours.iter().map(|&value| i64::from(value).pow(2)).sum();
        let gain = (i64::from(error) << (32 - RATE_BITS)) / (energy + 64);
        for (weight, &value) in self.weights[self.channel % 4].iter_mut().zip(&self.neighbours) {
            let change = (gain * i64::from(value) + (1 << 15)) >> (32 - WEIGHT_BITS);
            *weight = (i64::from(*weight) + change).clamp(-WEIGHT_LIMIT, WEIGHT_LIMIT) as i32;
        }
    }

    fn predict(&mut self, layout: Layout, past: &[u8]) {
        let Layout { width, step, row, .. } = layout;
        let right = |back: usize| back.wrapping_sub(step);
        // With several channels, the last three neighbours tell how the previous channel has
        // changed.
        let other = if step == width { 3 * step } else { width };
        let distances: [usize; NEIGHBOURS] = [
            row,
            row + step,
            right(row),
            2 * step,
            2 * row,
            right(2 * row),
            2 * row + step,
            row + 2 * step,
            right(right(row)),
            other,
            other + step,
            other + row,
        ];
        self.channel = past.len() % step.max(1);
        self.left = layout.sample(past, step);
        let mut sum = 1 << (WEIGHT_BITS - 1);
        for (at, &back) in distances.iter().enumerate() {
            let base = if at > 8 && step != width { other + step } else { step };
            self.neighbours[at] = difference(layout.sample(past, back), layout.sample(past, base));
            sum += i64::from(self.neighbours[at]) * i64::from(self.weights[self.channel % 4][at]);
        }
        self.predicted = (self.left + (sum >> WEIGHT_BITS) as i32) & 0xffff;
    }
}
