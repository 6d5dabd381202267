//! Estimates what symbols cost.
//!
//! For token kinds and literals, the parser gets exact prices from the mixer. That would be too
//! slow for the many matches that it compares. So the other symbols of a match are priced by their
//! recent frequency in matches of the same kind.

use alloc::vec::Vec;

use super::super::model::modelled_bits;
use super::super::token::*;
use super::tree::NICE_LENGTH;

/// The price of one bit. All prices are in this fixed-point unit.
pub const BIT: u32 = 64;

/// Matches between two updates of the prices.
const UPDATE_EVERY: u32 = 256;

/// The binary logarithm of `value`, in [`BIT`]s.
fn log2(value: u32) -> u32 {
    let fraction = value << value.leading_zeros() << 1 >> 24;
    // Interpolate linearly between two powers of two, and correct the result with a parabola.
    BIT * value.ilog2() + (fraction + fraction * (256 - fraction) * 89 / 65536 + 2) / (256 / BIT)
}

/// The recent counts of a symbol's 16 values, and the prices that follow from them.
#[derive(Clone, Copy, Default)]
struct Histogram {
    counts: [u32; 16],
    prices: [u32; 16],
}

impl Histogram {
    const STEP: u32 = 16;

    fn add(&mut self, symbol: usize) {
        self.counts[symbol % 16] += Self::STEP;
    }

    fn update(&mut self) {
        let total = self.counts.iter().sum::<u32>() + 8 * Self::STEP;
        self.prices = self.counts.map(|count| log2(total) - log2(count + Self::STEP / 2));
        if total > 1000 * Self::STEP {
            self.counts = self.counts.map(|count| count - count / 5);
        }
    }
}

pub struct Prices {
    by_probability: Vec<u16>,
    /// These three are indexed by the token's kind.
    slots: [Histogram; 16],
    low_bits: [Histogram; 16],
    first_lengths: [Histogram; 16],
    second_lengths: [Histogram; 3],
    /// By kind and length.
    pub lengths: [[u32; NICE_LENGTH + 1]; 16],
    matches: u32,
}

impl Prices {
    pub fn new() -> Self {
        let histograms = [Histogram::default(); 16];
        let mut prices = Self {
            by_probability: (0..4096)
                .map(|eighth| (15 * BIT - log2(8 * eighth + 4)) as u16)
                .collect(),
            slots: histograms,
            low_bits: histograms,
            first_lengths: histograms,
            second_lengths: Default::default(),
            lengths: [[0; NICE_LENGTH + 1]; 16],
            matches: 0,
        };
        prices.update();
        prices
    }

    /// The price of a symbol that has this probability, out of 32,768.
    #[inline(always)]
    pub fn of_probability(&self, probability: i16) -> u32 {
        self.by_probability[probability as usize / 8].into()
    }

    /// Prices a ROLZ rank, or a distance minus one, in the group of kinds that starts at
    /// `first_kind`. Returns the token's kind, and the price of the slot and the extra bits.
    #[inline(always)]
    pub fn of_number(&self, first_kind: usize, number: usize) -> (usize, u32) {
        let slot = slot_of(number);
        let kind = (first_kind + slot / 16) % 16;
        let low_bits = modelled_bits(first_kind, slot);
        let low =
            if low_bits > 0 { self.low_bits[kind].prices[number % (1 << LOW_BITS)] } else { 0 };
        (kind, self.slots[kind].prices[slot % 16] + (extra_bits(slot) - low_bits) * BIT + low)
    }

    pub fn count_number(&mut self, kind: usize, number: usize) {
        self.slots[kind].add(slot_of(number));
        self.low_bits[kind].add(number % (1 << LOW_BITS));
    }

    pub fn count_length(&mut self, kind: usize, length: usize) {
        let (first, second) = length_symbols(length);
        self.first_lengths[kind].add(first);
        if let Some(group) = first.checked_sub(DIRECT_LENGTHS) {
            self.second_lengths[group].add(second);
        }
        self.matches += 1;
        if self.matches.is_multiple_of(UPDATE_EVERY) {
            self.update();
        }
    }

    fn update(&mut self) {
        let by_kind = [&mut self.slots, &mut self.low_bits, &mut self.first_lengths];
        by_kind.into_iter().flatten().chain(&mut self.second_lengths).for_each(Histogram::update);
        for length in MIN_MATCH..=NICE_LENGTH {
            let (first, second) = length_symbols(length);
            let raw_bits = if first == LONG_LENGTHS { second as u32 + 4 } else { 0 };
            let group = first.checked_sub(DIRECT_LENGTHS);
            let rest = group.map_or(0, |group| self.second_lengths[group].prices[second]);
            for (prices, histogram) in self.lengths.iter_mut().zip(&self.first_lengths) {
                prices[length] = histogram.prices[first] + rest + raw_bits * BIT;
            }
        }
    }
}
