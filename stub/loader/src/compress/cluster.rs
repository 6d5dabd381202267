//! Context clustering: gives each byte value the class that makes the tokens take the fewest bits.
//!
//! This is Hartigan's method: one byte value at a time is tried in each class, and judged by the
//! entropy of all contexts. Judging by the current codes would favour the class that a byte already
//! has.

use alloc::vec;
use alloc::vec::Vec;

use crate::layout::{CONTEXTS, Class, TOKENS};

const SWEEPS: usize = 2;

/// About how many bits the model takes to store a symbol's code length in one context.
const BITS_FOR_A_CODE: f64 = 2.0;

/// A token's symbol, the two bytes before it, and how much its bits count.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub history: [u8; 2],
    pub symbol: usize,
    pub weight: u64,
}

pub fn improve(classes: &mut [Class; 256], occurrences: &[Occurrence], weight_of_model: u64) {
    let mut histograms = Histograms {
        classes,
        counts: vec![[0; TOKENS]; CONTEXTS],
        totals: [0; CONTEXTS],
        of_symbols: 0.0,
        for_a_code: BITS_FOR_A_CODE * weight_of_model as f64,
    };
    histograms.count(occurrences, 1);
    let [by_earlier, by_last] = [0, 1].map(|position| {
        let mut groups = vec![Vec::new(); 256];
        occurrences.iter().for_each(|it| groups[usize::from(it.history[position])].push(*it));
        groups
    });
    for byte in (0..SWEEPS).flat_map(|_| 0..256) {
        for kind in 0..2 {
            let has_kind =
                |it: &Occurrence| histograms.classes[usize::from(it.history[0])].kind() == kind;
            let group: Vec<_> = by_last[byte].iter().copied().filter(has_kind).collect();
            let class = histograms.classes[byte];
            let with_context = |context| {
                let contexts =
                    [0, 1].map(|other| if other == kind { context } else { class.context(other) });
                Class::new(class.kind(), contexts)
            };
            histograms.take_best(byte, &group, (0..CONTEXTS).map(with_context));
        }
        let contexts = [0, 1].map(|kind| histograms.classes[byte].context(kind));
        histograms.take_best(
            byte,
            &by_earlier[byte],
            (0..2).map(|kind| Class::new(kind, contexts)),
        );
    }
}

/// How often each symbol occurs in each context.
struct Histograms<'a> {
    classes: &'a mut [Class; 256],
    counts: Vec<[u64; TOKENS]>,
    totals: [u64; CONTEXTS],
    /// The part of [`Self::bits`] that comes from `counts`.
    of_symbols: f64,
    for_a_code: f64,
}

impl Histograms<'_> {
    /// Gives `byte` the best of the classes in `options`. `affected` are the occurrences whose
    /// context depends on that choice.
    fn take_best(
        &mut self,
        byte: usize,
        affected: &[Occurrence],
        options: impl Iterator<Item = Class>,
    ) {
        self.count(affected, -1);
        let mut best = (f64::INFINITY, self.classes[byte]);
        for class in options {
            self.classes[byte] = class;
            self.count(affected, 1);
            if self.bits() < best.0 {
                best = (self.bits(), class);
            }
            self.count(affected, -1);
        }
        self.classes[byte] = best.1;
        self.count(affected, 1);
    }

    /// Adds the occurrences to the counts, or removes them if `sign` is -1.
    fn count(&mut self, occurrences: &[Occurrence], sign: i64) {
        let share = |count: u64| if count == 0 { 0.0 } else { self.for_a_code - times_log2(count) };
        for occurrence in occurrences {
            let [earlier, last] = occurrence.history.map(|byte| self.classes[usize::from(byte)]);
            let (context, change) = (last.context(earlier.kind()), sign * occurrence.weight as i64);
            let count = &mut self.counts[context][occurrence.symbol];
            let before = core::mem::replace(count, count.wrapping_add_signed(change));
            self.of_symbols += share(*count) - share(before);
            self.totals[context] = self.totals[context].wrapping_add_signed(change);
        }
    }

    fn bits(&self) -> f64 {
        self.of_symbols + self.totals.iter().map(|&total| times_log2(total)).sum::<f64>()
    }
}

/// `n * log2(n)`, computed by the series for artanh. `core` has no logarithm, and this one gives
/// the same result on every machine.
fn times_log2(n: u64) -> f64 {
    let Some(exponent) = n.checked_ilog2() else { return 0.0 };
    let power = (1u64 << exponent) as f64;
    let z = (n as f64 - power) / (n as f64 + power);
    let series = [9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(0.0, |sum, odd| sum * z * z + 1.0 / odd);
    n as f64 * (f64::from(exponent) + 2.0 * core::f64::consts::LOG2_E * z * series)
}
