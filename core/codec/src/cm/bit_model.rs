//! Predicts and codes one bit, and updates the model with it.
//!
//! Each context's bit history selects a counter. The match model and the previous byte each select
//! one more. The counters' predictions go through the mixer and then the APM. Each kind of data has
//! its own [`BitModel`].

use super::apm::Apm;
use super::arithmetic::Coder;
use super::contexts::{FAST_CONTEXTS, MAX_CONTEXTS};
use super::history::STATE_TABLE;
use super::mixer::{Inputs, Kernel, Mixer};
use super::probability::{COUNT_LIMIT, Counter, LIMIT, Logistic, Lookups};
use super::symbol_tree::SymbolTree;
use crate::zeroable::zeroable;

/// The node whose bit says whether the match continues. All other nodes are in the [`SymbolTree`].
pub const MATCH_FLAG: usize = 0;

/// Where each selector's weight sets start.
const BY_NODE: usize = 0;
const BY_FIRST_SELECTOR: usize = 256;
const BY_CONFIDENCE: usize = 768;
const BY_SECOND_SELECTOR: usize = 1280;

/// A constant mixer input, whose weight is the bias.
const BIAS: i16 = 256;

/// The sum of a new mixer's weights over its contexts. 16384 stands for 1.0.
const START_WEIGHT: usize = 16000;

/// The mixer's learning rate starts at the sum of these two, and decays to `SETTLED_RATE`.
const SETTLED_RATE: usize = 24;
const EARLY_RATE: usize = 48;

/// Errors under this, out of 65536, move the weights too little to be worth the time.
const NEGLIGIBLE_ERROR: i32 = 400;

/// The probability for a bit history soon stops changing. So after this many segments, only one
/// byte in sixteen updates the history counters, except in a thorough block. This saves a third of
/// the time, and costs 0.2% in size.
const WARM_UP_SEGMENTS: usize = 16;

/// This low limit lets the order-1 counters adapt quickly to local changes.
const ORDER1_COUNT_LIMIT: usize = 30;

pub struct BitModel {
    mixer: Mixer,
    /// A counter for each context and bit history: one set for the tree, one for the match flag.
    by_history: [[[Counter; 256]; MAX_CONTEXTS]; 2],
    /// A counter for each match confidence, predicted bit and node.
    by_match: [[Counter; 256]; 64],
    /// A counter for each previous byte and node.
    by_order1: [[Counter; 256]; 256],
    apm: Apm,
    pub tree: SymbolTree,
    /// How many segments of this kind have begun.
    segments: usize,
    learning_rate: i32,
    /// A byte updates all counters only if the hash of its position has none of these bits set.
    update_mask: usize,
}

zeroable!(BitModel {
    mixer,
    by_history,
    by_match,
    by_order1,
    apm,
    tree,
    segments,
    learning_rate,
    update_mask
});

/// Everything that one bit is predicted from.
pub struct BitContext {
    /// The bit's node in the symbol tree, or [`MATCH_FLAG`].
    pub node: usize,
    /// Each context's bit history.
    pub histories: [u8; MAX_CONTEXTS],
    /// How many contexts are in use.
    pub count: usize,
    pub kernel: Kernel,
    /// The mixer's inputs. The inputs of unused contexts stay zero.
    pub inputs: Inputs,
    pub selectors: [u8; 2],
    pub last_byte: u8,
    /// The match model's prediction, and how far to trust it.
    pub match_bit: usize,
    pub match_confidence: usize,
    /// Whether the history and match counters are updated.
    pub updates_counters: bool,
}

impl BitModel {
    /// Starts a segment with `count` contexts. Returns whether it is the first segment of its kind.
    pub fn begin_segment(&mut self, count: usize, logistic: &Logistic) -> bool {
        self.learning_rate = (SETTLED_RATE + EARLY_RATE * 3 / (self.segments + 3)) as i32;
        self.update_mask =
            if self.segments > WARM_UP_SEGMENTS && count == FAST_CONTEXTS { 15 } else { 0 };
        self.segments += 1;
        if self.segments > 1 {
            return false;
        }
        for counters in self.by_history.as_flattened_mut() {
            for (counter, &prior) in counters.iter_mut().zip(&STATE_TABLE.prior) {
                counter.reset(prior, logistic);
            }
        }
        // The selected weight sets are added up, so only the sets that the node selects start above
        // zero.
        self.mixer.reset(BY_FIRST_SELECTOR, (START_WEIGHT / count.max(1)) as i16);
        true
    }

    /// Whether the byte at `position` updates all counters. The position is hashed, so that the
    /// choice does not line up with a record length.
    #[inline(always)]
    pub fn updates_counters(&self, position: usize) -> bool {
        position.wrapping_mul(0x9e37) >> 12 & self.update_mask == 0
    }

    /// Codes one bit, and updates the model with it.
    #[inline(always)]
    pub fn code(
        &mut self,
        lookups: &Lookups,
        context: &mut BitContext,
        coder: &mut impl Coder,
        bit: u32,
    ) -> u32 {
        let Lookups { logistic, rates } = lookups;
        // `%` and `min` change no value here. They let the compiler drop the bounds checks.
        let (node, count) = (context.node % 256, context.count.min(MAX_CONTEXTS));
        let is_flag = usize::from(node == MATCH_FLAG);
        let by_history = &mut self.by_history[is_flag];
        let by_match =
            &mut self.by_match[(context.match_confidence << 1 | context.match_bit) % 64][node];
        let by_order1 = &mut self.by_order1[usize::from(context.last_byte)][node];
        context.inputs.0[0] = [by_match.inputs[0], BIAS];
        context.inputs.0[1] = by_order1.inputs;
        let mut seen_contexts = 0;
        for at in 0..count {
            seen_contexts += usize::from(context.histories[at] != 0);
            context.inputs.0[at + 2] = by_history[at][usize::from(context.histories[at])].inputs;
        }
        let selection = [
            BY_NODE + node,
            BY_FIRST_SELECTOR + 2 * usize::from(context.selectors[0]) + is_flag,
            BY_CONFIDENCE + (seen_contexts << 5 | context.match_confidence),
            BY_SECOND_SELECTOR + usize::from(context.selectors[1]),
        ];
        let mixed =
            self.mixer.mix(context.kernel, &selection, &context.inputs).clamp(-LIMIT, LIMIT);
        let last_byte_hash = (usize::from(context.last_byte) * 47) >> 2;
        let (corrected, position) = self.apm.correct(last_byte_hash << 8 | node, mixed);
        let probability = logistic.squash(corrected.clamp(-LIMIT, LIMIT));

        let bit = coder.bit(bit, probability as u32);

        let error = ((bit as i32) << 16) - probability;
        if error.abs() > NEGLIGIBLE_ERROR {
            self.apm.update(position, error);
            let step = ((error * self.learning_rate) >> 8) as i16;
            self.mixer.train(context.kernel, &selection, &context.inputs, step);
        }
        by_order1.update(bit, rates, logistic, ORDER1_COUNT_LIMIT);
        if context.updates_counters {
            by_match.update(bit, rates, logistic, COUNT_LIMIT);
            for at in 0..count {
                let counter = &mut by_history[at][usize::from(context.histories[at])];
                counter.update(bit, rates, logistic, COUNT_LIMIT);
            }
        }
        bit
    }
}
