//! Predicts and codes one bit, and updates the model with it. Each kind of data has its own
//! [`BitModel`].
//!
//! Every counter gives the mixer one input, where `cm` has two. With twelve contexts a second input
//! gains nothing, and without it all inputs fit one vector.

use super::alphabet::Alphabet;
use super::contexts::{CONTEXTS, for_each_context};
use super::hash_table::Histories;
use super::recency::Prediction;
use super::segment::Model;
use crate::cm::apm::Apm;
use crate::cm::arithmetic::Coder;
use crate::cm::history::STATE_TABLE;
use crate::cm::mixer::{Inputs, Kernel, Mixer};
use crate::cm::probability::{COUNT_LIMIT, Counter, LIMIT, Logistic, Lookups};
use crate::cm::symbol_tree::SymbolTree;
use crate::zeroable::zeroable;

/// The node whose bit says whether the match continues. All other nodes are in the [`SymbolTree`].
pub const MATCH_FLAG: usize = 0;

/// How many models predict a whole symbol: the match model and the two recency models.
pub const PREDICTIONS: usize = 3;

/// Where each selector's weight sets start. The sets that the node selects start at 0.
const SET_STARTS: [usize; 3] = [256, 768, 1280];

/// Each input's initial weight. 16384 stands for 1.0.
const START_WEIGHT: i16 = 1500;

/// This low count limit lets the direct counters adapt quickly. The sample model does not use it.
const DIRECT_LIMIT: usize = 60;

/// Errors under this, out of 65536, move the weights too little to be worth the time.
const NEGLIGIBLE_ERROR: i32 = 400;

pub struct BitModel {
    pub alphabet: Alphabet,
    pub tree: SymbolTree,
    mixer: Mixer,
    /// A counter for each context and bit history: one set for the tree, one for the flag.
    by_history: [[[Counter; 256]; CONTEXTS]; 2],
    /// For each prediction, a counter for each confidence, predicted bit and node.
    by_prediction: [[[Counter; 256]; 64]; PREDICTIONS],
    by_direct: [[Counter; 256]; 256],
    apm: Apm,
    /// How many segments of this kind have begun.
    segments: usize,
    learning_rate: i32,
    direct_limit: usize,
}

zeroable!(BitModel {
    alphabet,
    tree,
    mixer,
    by_history,
    by_prediction,
    by_direct,
    apm,
    segments,
    learning_rate,
    direct_limit
});

/// Everything that one bit is predicted from.
pub struct BitContext {
    /// The bit's node in the symbol tree, or [`MATCH_FLAG`].
    pub node: usize,
    pub histories: Histories,
    /// The symbols that the match model and the recency models predict.
    pub predictions: [Prediction; PREDICTIONS],
    pub direct: u8,
    pub selectors: [u8; 2],
    /// Whether the counters of the histories and predictions are updated.
    pub updates_counters: bool,
    pub kernel: Kernel,
    pub inputs: Inputs,
}

impl BitContext {
    /// The bit that `symbol` has at this node.
    #[inline(always)]
    pub fn bit_of(&self, symbol: u8) -> u32 {
        let is_one = match self.node {
            MATCH_FLAG => symbol == self.predictions[0].value,
            split => usize::from(symbol) >= split,
        };
        is_one.into()
    }
}

impl BitModel {
    /// Starts a segment. Returns whether it is the first segment of its kind.
    pub fn begin(&mut self, model: Model, logistic: &Logistic) -> bool {
        // The learning rate starts high and decays. It stays higher for records, because one table
        // differs from the next more than other data does.
        let settled_rate = if let Model::Records { .. } = model { 40 } else { 20 };
        self.learning_rate = (settled_rate + 600 / (self.segments + 10)) as i32;
        self.segments += 1;
        if self.segments == 1 {
            self.alphabet.fill(model == Model::Text);
            self.direct_limit =
                if let Model::Samples(_) = model { COUNT_LIMIT } else { DIRECT_LIMIT };
            self.mixer.reset(SET_STARTS[0], START_WEIGHT);
            for (at, counter) in
                self.by_history.as_flattened_mut().as_flattened_mut().iter_mut().enumerate()
            {
                counter.reset(STATE_TABLE.prior[at % 256], logistic);
            }
        }
        self.segments == 1
    }

    /// Whether the byte at `position` updates all counters. Most counters soon stop changing, so
    /// after 16 segments only one byte in sixteen updates them.
    #[inline(always)]
    pub fn updates_counters(&self, position: usize) -> bool {
        self.segments <= 16 || position.wrapping_mul(0x9e37) >> 12 & 15 == 0
    }

    /// Codes one bit, and updates the model with it.
    #[inline(always)]
    pub fn code(
        &mut self,
        Lookups { logistic, rates }: &Lookups,
        now: &mut BitContext,
        coder: &mut impl Coder,
        bit: u32,
    ) -> u32 {
        let node = now.node % 256;
        let is_flag = usize::from(node == MATCH_FLAG);
        let row = |prediction: Prediction| {
            (prediction.confidence << 1 | now.bit_of(prediction.value) as usize) % 64
        };
        let rows = [row(now.predictions[0]), row(now.predictions[1]), row(now.predictions[2])];
        let by_history = &mut self.by_history[is_flag];
        let by_direct = &mut self.by_direct[usize::from(now.direct)][node];
        let inputs = now.inputs.0.as_flattened_mut();
        let mut seen = 0;
        for_each_context(
            #[inline(always)]
            |at| {
                seen += usize::from(now.histories[at] != 0);
                inputs[at] = by_history[at][usize::from(now.histories[at])].inputs[0];
            },
        );
        for at in 0..PREDICTIONS {
            inputs[CONTEXTS + at] = self.by_prediction[at][rows[at]][node].inputs[0];
        }
        inputs[CONTEXTS + PREDICTIONS] = by_direct.inputs[0];
        let sets = [
            node,
            SET_STARTS[0] + (usize::from(now.selectors[0]) << 1 | is_flag),
            SET_STARTS[1] + (seen << 5 | now.predictions[0].confidence),
            SET_STARTS[2] + usize::from(now.selectors[1]),
        ];
        let mixed = self.mixer.mix(now.kernel, &sets, &now.inputs).clamp(-LIMIT, LIMIT);
        let apm_row = (usize::from(now.direct) * 47) >> 2;
        let (log_odds, point) = self.apm.correct(apm_row << 8 | node, mixed);
        let probability = logistic.squash(log_odds.clamp(-LIMIT, LIMIT));

        let bit = coder.bit(bit, probability as u32);

        let error = ((bit as i32) << 16) - probability;
        if error.abs() > NEGLIGIBLE_ERROR {
            let step = (error * self.learning_rate) >> 8;
            self.mixer.train(now.kernel, &sets, &now.inputs, step as i16);
            self.apm.update(point, error);
        }
        by_direct.update(bit, rates, logistic, self.direct_limit);
        if now.updates_counters {
            for (counters, &row) in self.by_prediction.iter_mut().zip(&rows) {
                counters[row % 64][node].update(bit, rates, logistic, COUNT_LIMIT);
            }
            for (counters, &history) in by_history.iter_mut().zip(&now.histories) {
                counters[usize::from(history)].update(bit, rates, logistic, COUNT_LIMIT);
            }
        }
        bit
    }
}
