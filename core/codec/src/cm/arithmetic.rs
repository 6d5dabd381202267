//! A binary arithmetic coder with 32-bit bounds and 16-bit probabilities.

use alloc::vec::Vec;

/// The encoder or the decoder, so that the same model code serves both. The encoder writes the
/// given value and returns it. The decoder ignores the given value and returns what it reads.
pub trait Coder {
    /// Codes a bit whose chance of being 1 is `probability` / 65536.
    fn bit(&mut self, bit: u32, probability: u32) -> u32;

    /// Codes `count` bits that are all equally likely, the highest first.
    #[inline(never)]
    fn raw(&mut self, value: u32, count: u32) -> u32 {
        let mut coded = 0;
        for place in (0..count).rev() {
            coded = coded << 1 | self.bit(value >> place & 1, 1 << 15);
        }
        coded
    }
}

struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// The last value that stands for a 1.
    #[inline(always)]
    fn split(&self, probability: u32) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(probability)) >> 16) as u32
    }

    #[inline(always)]
    fn keep(&mut self, bit: u32, split: u32) {
        self.high = core::hint::select_unpredictable(bit != 0, split, self.high);
        self.low = core::hint::select_unpredictable(bit != 0, self.low, split.wrapping_add(1));
    }

    /// Shifts out the top byte, if it is the same in both bounds.
    #[inline(always)]
    fn settled_byte(&mut self) -> Option<u8> {
        if (self.low ^ self.high) >> 24 != 0 {
            return None;
        }
        let byte = (self.low >> 24) as u8;
        self.low <<= 8;
        self.high = self.high << 8 | 0xff;
        Some(byte)
    }
}

pub struct Decoder<'a> {
    input: &'a [u8],
    read: usize,
    interval: Interval,
    value: u32,
}

impl<'a> Decoder<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self { input, read: 0, interval: Interval::WHOLE, value: 0 };
        while decoder.read < 4 {
            decoder.shift_in();
        }
        decoder
    }

    /// Past its end the input reads as zeros.
    #[inline(always)]
    fn shift_in(&mut self) {
        self.value = self.value << 8 | u32::from(self.input.get(self.read).copied().unwrap_or(0));
        self.read += 1;
    }

    /// Whether the decoder has read further past the end than it does for any valid input.
    pub fn is_past_end(&self) -> bool {
        self.read > self.input.len() + 3
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn bit(&mut self, _: u32, probability: u32) -> u32 {
        let split = self.interval.split(probability);
        let bit = u32::from(self.value <= split);
        self.interval.keep(bit, split);
        while self.interval.settled_byte().is_some() {
            self.shift_in();
        }
        bit
    }
}

pub struct Encoder<'a> {
    output: &'a mut Vec<u8>,
    interval: Interval,
}

impl<'a> Encoder<'a> {
    pub fn new(output: &'a mut Vec<u8>) -> Self {
        Self { output, interval: Interval::WHOLE }
    }

    /// Flushes the coder with one byte. The bounds differ in their top byte, so the top byte of
    /// `high`, followed by zeros, lies between them.
    pub fn finish(self) {
        self.output.push((self.interval.high >> 24) as u8);
    }
}

impl Coder for Encoder<'_> {
    #[inline(always)]
    fn bit(&mut self, bit: u32, probability: u32) -> u32 {
        let split = self.interval.split(probability);
        self.interval.keep(bit, split);
        while let Some(byte) = self.interval.settled_byte() {
            self.output.push(byte);
        }
        bit
    }
}
