//! Predicts and codes one bit, and updates the model with it. Each kind of data has its own.
//!
//! Every counter gives the mixer one input. With twelve contexts a second gains nothing, and so
//! all inputs fit one vector.

use super::alphabet::Alphabet;
use super::contexts::{CONTEXTS, for_each_context};
use super::recency::Guess;
use super::slots::Histories;
use super::stretch::Model;
use crate::cm::apm::Apm;
use crate::cm::arithmetic::Coder;
use crate::cm::counter::{COUNT_LIMIT, Counter};
use crate::cm::history::STATE_TABLE;
use crate::cm::logistic::{LIMIT, Logistic};
use crate::cm::lookups::Lookups;
use crate::cm::mixer::{Inputs, Kernel, Mixer};
use crate::cm::symbol_tree::SymbolTree;
use crate::zeroable::zeroable;

/// The node whose bit says whether the match goes on. All others are in the [`SymbolTree`].
pub const FLAG: usize = 0;

/// The match model's guess, and those of the two recency models.
pub const GUESSES: usize = 3;

/// Where each selector's weight sets start. Those of the node come first.
const SET_STARTS: [usize; 3] = [256, 768, 1280];

/// Each input's first weight, where 16384 is one.
const START_WEIGHT: i16 = 1500;

/// Except in samples, the direct counters follow local changes.
const DIRECT_LIMIT: usize = 60;

/// Errors under this, out of 65536, move the weights too little to be worth the time.
const NEGLIGIBLE_ERROR: i32 = 400;

pub struct BitModel {
    pub alphabet: Alphabet,
    pub tree: SymbolTree,
    mixer: Mixer,
    /// A counter for each context and bit history: one set for the tree, one for the flag.
    by_history: [[[Counter; 256]; CONTEXTS]; 2],
    /// A counter for each guess's confidence and predicted bit, and each node.
    by_guess: [[[Counter; 256]; 64]; GUESSES],
    by_direct: [[Counter; 256]; 256],
    apm: Apm,
    /// How many stretches of this kind have begun.
    stretches: usize,
    learning_rate: i32,
    direct_limit: usize,
}

zeroable!(BitModel {
    alphabet,
    tree,
    mixer,
    by_history,
    by_guess,
    by_direct,
    apm,
    stretches,
    learning_rate,
    direct_limit
});

/// All that a bit is predicted from.
pub struct Evidence {
    /// The bit's node in the symbol tree, or [`FLAG`].
    pub node: usize,
    pub histories: Histories,
    /// The symbols that the models guess at.
    pub guesses: [Guess; GUESSES],
    pub direct: u8,
    pub selectors: [u8; 2],
    /// Whether the counters of the histories and guesses are updated.
    pub is_sampled: bool,
    pub kernel: Kernel,
    pub inputs: Inputs,
}

impl Evidence {
    /// The bit that `symbol` has at this node.
    #[inline(always)]
    pub fn bit_of(&self, symbol: u8) -> u32 {
        let is_one = match self.node {
            FLAG => symbol == self.guesses[0].value,
            split => usize::from(symbol) >= split,
        };
        is_one.into()
    }
}

impl BitModel {
    /// Starts a stretch, and tells whether it is this kind's first.
    pub fn begin(&mut self, model: Model, logistic: &Logistic) -> bool {
        // The rate starts high and settles. Tables differ more from one to the next than the rest.
        let settled_rate = if let Model::Records { .. } = model { 40 } else { 20 };
        self.learning_rate = (settled_rate + 600 / (self.stretches + 10)) as i32;
        self.stretches += 1;
        if self.stretches == 1 {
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
        self.stretches == 1
    }

    /// Whether the byte at `position` updates all counters. Most soon settle, and then one byte
    /// in sixteen does.
    #[inline(always)]
    pub fn samples(&self, position: usize) -> bool {
        self.stretches <= 16 || position.wrapping_mul(0x9e37) >> 12 & 15 == 0
    }

    /// Codes one bit, and updates the model with it.
    #[inline(always)]
    pub fn code(
        &mut self,
        Lookups { logistic, rates }: &Lookups,
        now: &mut Evidence,
        coder: &mut impl Coder,
        bit: u32,
    ) -> u32 {
        let node = now.node % 256;
        let is_flag = usize::from(node == FLAG);
        let row = |guess: Guess| (guess.confidence << 1 | now.bit_of(guess.value) as usize) % 64;
        let rows = [row(now.guesses[0]), row(now.guesses[1]), row(now.guesses[2])];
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
        for at in 0..GUESSES {
            inputs[CONTEXTS + at] = self.by_guess[at][rows[at]][node].inputs[0];
        }
        inputs[CONTEXTS + GUESSES] = by_direct.inputs[0];
        let sets = [
            node,
            SET_STARTS[0] + (usize::from(now.selectors[0]) << 1 | is_flag),
            SET_STARTS[1] + (seen << 5 | now.guesses[0].confidence),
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
        if now.is_sampled {
            for (counters, &row) in self.by_guess.iter_mut().zip(&rows) {
                counters[row % 64][node].update(bit, rates, logistic, COUNT_LIMIT);
            }
            for (counters, &history) in by_history.iter_mut().zip(&now.histories) {
                counters[usize::from(history)].update(bit, rates, logistic, COUNT_LIMIT);
            }
        }
        bit
    }
}
