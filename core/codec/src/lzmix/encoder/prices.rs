//! Estimates what symbols cost.
//!
//! The parser asks the mixer itself about kinds and literals. It weighs too many matches for that,
//! so their other symbols are priced by how often they have lately come with their kind.

use alloc::vec::Vec;

use super::super::model::modelled_bits;
use super::super::token::*;
use super::tree::LONG_ENOUGH;

/// The price of a bit.
pub const BIT: u32 = 64;

/// Matches between two updates of the prices.
const UPDATE_EVERY: u32 = 256;

/// The binary logarithm of `value`, in [`BIT`]s.
fn log2(value: u32) -> u32 {
    let fraction = value << value.leading_zeros() << 1 >> 24;
    // A parabola bends the straight line between two powers of two.
    BIT * value.ilog2() + (fraction + fraction * (256 - fraction) * 89 / 65536 + 2) / (256 / BIT)
}

/// One symbol's recent counts, and its prices.
#[derive(Clone, Copy, Default)]
struct Tally {
    counts: [u32; 16],
    prices: [u32; 16],
}

impl Tally {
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
    by_share: Vec<u16>,
    /// These three are by kind.
    slots: [Tally; 16],
    low_bits: [Tally; 16],
    first_lengths: [Tally; 16],
    second_lengths: [Tally; 3],
    /// By kind and length.
    pub lengths: [[u32; LONG_ENOUGH + 1]; 16],
    matches: u32,
}

impl Prices {
    pub fn new() -> Self {
        let tallies = [Tally::default(); 16];
        let mut prices = Self {
            by_share: (0..4096).map(|eighth| (15 * BIT - log2(8 * eighth + 4)) as u16).collect(),
            slots: tallies,
            low_bits: tallies,
            first_lengths: tallies,
            second_lengths: Default::default(),
            lengths: [[0; LONG_ENOUGH + 1]; 16],
            matches: 0,
        };
        prices.update();
        prices
    }

    /// The price of a symbol to which the mixer gives `share`.
    #[inline(always)]
    pub fn of_share(&self, share: i16) -> u32 {
        self.by_share[share as usize / 8].into()
    }

    /// The kind for a rank or for a distance less one, in the group that starts with `first_kind`,
    /// and the price of all that follows it but the length.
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
        by_kind.into_iter().flatten().chain(&mut self.second_lengths).for_each(Tally::update);
        for length in SHORTEST_MATCH..=LONG_ENOUGH {
            let (first, second) = length_symbols(length);
            let raw_bits = if first == LONG_LENGTHS { second as u32 + 4 } else { 0 };
            let group = first.checked_sub(DIRECT_LENGTHS);
            let rest = group.map_or(0, |group| self.second_lengths[group].prices[second]);
            for (prices, tally) in self.lengths.iter_mut().zip(&self.first_lengths) {
                prices[length] = tally.prices[first] + rest + raw_bits * BIT;
            }
        }
    }
}
