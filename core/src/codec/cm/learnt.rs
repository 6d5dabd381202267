//! What has been learnt about one kind of data, and how that answers one question.

use crate::codec::zeroable::zeroable;

use super::arithmetic::Coder;
use super::contexts::{ALL, FEW};
use super::estimate::{COUNT_LIMIT, Estimate, Rates};
use super::history::HISTORIES;
use super::logistic::{LIMIT, Logistic};
use super::mixer::{Inputs, Mixer, Shape};
use super::refine::Refiner;
use super::tree::Tree;

/// The question "does the match go on?". Every other question is a node of the [`Tree`].
pub const GUESS: usize = 0;

/// Where each selector's weight sets start.
const BY_QUESTION: usize = 0;
const BY_FIRST_SELECTOR: usize = 256;
const BY_CONFIDENCE: usize = 768;
const BY_SECOND_SELECTOR: usize = 1280;

/// The sum of a new mixer's weights over its contexts, where 16384 is one.
const START_WEIGHT: usize = 16000;

/// The mixer's learning rate settles at the first and starts higher by the second.
const SETTLED_RATE: usize = 24;
const EARLY_RATE: usize = 48;

/// Errors under this, out of 65536, teach the mixer too little to be worth the time.
const NEGLIGIBLE_ERROR: i32 = 400;

/// What a history means hardly changes. Unless the block is thorough, after this many stretches, it
/// is studied on one byte in sixteen: a third less time for 0.2% in size.
const FULL_STUDY_STRETCHES: usize = 16;

/// The order-1 estimates follow local changes.
const ORDER1_COUNT_LIMIT: usize = 30;

pub struct Learnt {
    mixer: Mixer,
    /// What each history has meant in each context: for the tree's questions, and for guesses.
    meanings: [[[Estimate; 256]; ALL]; 2],
    by_match: [[Estimate; 256]; 64],
    by_order1: [[Estimate; 256]; 256],
    refiner: Refiner,
    pub tree: Tree,
    stretches: usize,
    rate: i32,
    study_mask: usize,
}

zeroable!(Learnt {
    mixer,
    meanings,
    by_match,
    by_order1,
    refiner,
    tree,
    stretches,
    rate,
    study_mask
});

/// Tables that never change.
pub struct Fixed {
    pub logistic: Logistic,
    pub rates: Rates,
}

zeroable!(Fixed { logistic, rates });

/// All that is known when a question is asked.
pub struct Situation {
    pub question: usize,
    /// Each context's bit history.
    pub states: [u8; ALL],
    pub count: usize,
    pub shape: Shape,
    pub inputs: Inputs,
    pub selectors: [u8; 2],
    pub last_byte: u8,
    /// The match's answer, and how far to trust it: 0 once this byte has left it, 1 after a
    /// wrong guess.
    pub expected_bit: usize,
    pub strength: usize,
    pub studying: bool,
}

impl Learnt {
    /// Starts a stretch with `count` contexts, and tells whether it is this kind's first.
    pub fn begin_stretch(&mut self, count: usize, logistic: &Logistic) -> bool {
        self.rate = (SETTLED_RATE + EARLY_RATE * 3 / (self.stretches + 3)) as i32;
        self.study_mask =
            if self.stretches > FULL_STUDY_STRETCHES && count == FEW { 15 } else { 0 };
        self.stretches += 1;
        if self.stretches > 1 {
            return false;
        }
        for (at, meaning) in
            self.meanings.as_flattened_mut().as_flattened_mut().iter_mut().enumerate()
        {
            meaning.start(HISTORIES.prior[at % 256], logistic);
        }
        self.mixer.start(BY_FIRST_SELECTOR, (START_WEIGHT / count.max(1)) as i16);
        true
    }

    /// Whether to study the byte at `position`. Scattered, so as not to beat with a record length.
    #[inline(always)]
    pub fn studies(&self, position: usize) -> bool {
        position.wrapping_mul(0x9e37) >> 12 & self.study_mask == 0
    }

    /// Codes the answer to one question, and learns from it.
    #[inline(always)]
    pub fn ask(
        &mut self,
        fixed: &Fixed,
        now: &mut Situation,
        coder: &mut impl Coder,
        bit: u32,
    ) -> u32 {
        let Fixed { logistic, rates } = fixed;
        let (question, count) = (now.question % 256, now.count.min(ALL));
        let guessing = usize::from(question == GUESS);
        let meanings = &mut self.meanings[guessing];
        let by_match = &mut self.by_match[(now.strength << 1 | now.expected_bit) % 64][question];
        let by_order1 = &mut self.by_order1[usize::from(now.last_byte)][question];
        now.inputs.0[0] = [by_match.inputs[0], 256];
        now.inputs.0[1] = by_order1.inputs;
        let mut seen = 0;
        for at in 0..count {
            seen += usize::from(now.states[at] != 0);
            now.inputs.0[at + 2] = meanings[at][usize::from(now.states[at])].inputs;
        }
        let selection = [
            BY_QUESTION + question,
            BY_FIRST_SELECTOR + 2 * usize::from(now.selectors[0]) + guessing,
            BY_CONFIDENCE + (seen << 5 | now.strength),
            BY_SECOND_SELECTOR + usize::from(now.selectors[1]),
        ];
        let mixed = self.mixer.mix(now.shape, &selection, &now.inputs).clamp(-LIMIT, LIMIT);
        let (refined, spot) =
            self.refiner.refine(((usize::from(now.last_byte) * 47) >> 2) << 8 | question, mixed);
        let probability = logistic.squash(refined.clamp(-LIMIT, LIMIT));

        let bit = coder.bit(bit, probability as u32);

        let error = ((bit as i32) << 16) - probability;
        if error.abs() > NEGLIGIBLE_ERROR {
            self.refiner.learn(spot, error);
            self.mixer.train(now.shape, &selection, &now.inputs, ((error * self.rate) >> 8) as i16);
        }
        by_order1.learn(bit, rates, logistic, ORDER1_COUNT_LIMIT);
        if now.studying {
            by_match.learn(bit, rates, logistic, COUNT_LIMIT);
            for at in 0..count {
                meanings[at][usize::from(now.states[at])].learn(bit, rates, logistic, COUNT_LIMIT);
            }
        }
        bit
    }
}
