//! Takes one byte through its questions, keeping each context's bit histories at hand.

use super::arithmetic::Coder;
use super::contexts::{ALL, Contexts, FEW};
use super::history::HISTORIES;
use super::learnt::{Fixed, GUESS, Learnt, Situation};
use super::matching::{Expectation, MatchModel};
use super::mixer::{Inputs, Shape};
use super::profile::{KINDS, Profile};
use super::shortcut::{self, Shortcut, Shortcuts};
use super::table::{Place, Table};
use super::tree::{LEAF, Tree};
use crate::codec::buffer::Buffer;
use crate::codec::error::DecodeError;
use crate::codec::zeroable::zeroable;

/// A match this long is first asked whether it goes on, which mostly settles the byte in one
/// question. The contexts miss those bytes, so thorough blocks wait for a longer match.
const GUESS_LENGTH: usize = 24;
const THOROUGH_GUESS_LENGTH: usize = 48;

/// Shorter blocks, like thorough ones, take no shortcuts: they have little time to save.
const SHORTCUTS_FROM: usize = 1 << 20;

struct Tables {
    fixed: Fixed,
    learnt: [Learnt; KINDS],
    shortcuts: Shortcuts,
}

zeroable!(Tables { fixed, learnt, shortcuts });

pub struct Predictor {
    tables: Buffer<Tables>,
    histories: Table,
    matches: MatchModel,
    contexts: Contexts,
    guess_length: usize,
    shortcut_length: usize,
    now: Situation,
    hashes: [u32; ALL],
    slots: [Place; ALL],
}

pub fn memory(length: usize) -> usize {
    Table::size_for(length) + 4 * MatchModel::positions_for(length) + size_of::<Tables>()
}

impl Predictor {
    #[inline(always)]
    pub fn new(block_length: usize, thorough: bool) -> Result<Self, DecodeError> {
        let mut tables = Buffer::<Tables>::sparse(1)?;
        tables[0].fixed.logistic.fill();
        tables[0].fixed.rates.fill();
        Ok(Self {
            tables,
            histories: Table::new(Table::size_for(block_length))?,
            matches: MatchModel::new(block_length)?,
            contexts: Contexts::new(),
            guess_length: if thorough { THOROUGH_GUESS_LENGTH } else { GUESS_LENGTH },
            shortcut_length: if thorough || block_length < SHORTCUTS_FROM {
                usize::MAX
            } else {
                shortcut::MIN_LENGTH
            },
            now: Situation {
                question: 0,
                states: [0; ALL],
                count: if thorough { ALL } else { FEW },
                shape: Shape::new(thorough),
                inputs: Inputs([[0; 2]; 16]),
                selectors: [0; 2],
                last_byte: 0,
                expected_bit: 0,
                strength: 0,
                studying: false,
            },
            hashes: [0; ALL],
            slots: [Place::FIRST; ALL],
        })
    }

    /// Starts a stretch. The first of a kind returns that kind's tree, which must then be coded.
    #[inline(always)]
    pub fn switch_to(&mut self, profile: Profile) -> Option<&mut Tree> {
        self.contexts.switch_to(profile);
        let tables = &mut self.tables[0];
        let learnt = &mut tables.learnt[profile.kind as usize];
        learnt.begin_stretch(self.now.count, &tables.fixed.logistic).then_some(&mut learnt.tree)
    }

    /// Codes the byte that follows `past`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, past: &[u8], byte: u8) -> u8 {
        let mut expectation = self.matches.advance(past, self.contexts.recent as u32);
        let shortcut = (expectation.length >= self.shortcut_length)
            .then(|| Shortcut::new(expectation, self.contexts.recent as u16));
        let Tables { fixed, shortcuts, .. } = &self.tables[0];
        let goes_on =
            shortcut.and_then(|at| shortcuts.ask(at, fixed, coder, byte == expectation.byte));
        if goes_on == Some(false) {
            (expectation.length, expectation.strength) = (0, 1);
        }
        let byte = match goes_on {
            Some(true) => expectation.byte,
            _ => self.question(coder, past, expectation, byte),
        };
        if let Some(at) = shortcut {
            let Tables { fixed, shortcuts, .. } = &mut self.tables[0];
            shortcuts.learn(at, fixed, byte == expectation.byte);
        }
        self.contexts.advance(byte, past.len() + 1);
        byte
    }

    /// Codes a byte with all the models.
    #[inline(always)]
    fn question(
        &mut self,
        coder: &mut impl Coder,
        past: &[u8],
        expectation: Expectation,
        byte: u8,
    ) -> u8 {
        let expected = usize::from(expectation.byte);
        let description = self.contexts.describe(past, expectation.byte);
        let kind = self.contexts.kind as usize;
        let tables = &mut self.tables[0];
        let learnt = &mut tables.learnt[kind];
        let now = &mut self.now;
        let count = now.count.min(ALL);
        now.question =
            if expectation.length >= self.guess_length { GUESS } else { learnt.tree.root() };
        now.strength = expectation.strength;
        now.selectors = description.selectors;
        now.last_byte = self.contexts.recent as u8;
        now.studying = learnt.studies(past.len());

        // `node` is the place within the slots. `salt` names the next slots, once that is known:
        // at the start, and then one question ahead, so that the fetch overlaps that question.
        let (mut node, mut fork) = (1, 0);
        let mut salt = Some(if now.question == GUESS { 256 + expected / 8 } else { 0 });
        loop {
            let guessing = now.question == GUESS;
            if let Some(salt) = salt {
                for at in 0..count {
                    self.hashes[at] =
                        Table::hash(description.contexts[at], (kind << 9 | salt) << 4 | at);
                    self.histories.prefetch(self.hashes[at]);
                }
            }
            if node == 1 {
                for at in 0..count {
                    self.slots[at] = self.histories.slot(Table::fork(self.hashes[at], fork));
                }
                self.matches.prefetch_candidates(past);
                node += if guessing { expected % 8 } else { 0 };
            }
            for at in 0..count {
                now.states[at] = *self.histories.history(self.slots[at], node);
            }
            now.expected_bit = usize::from(expected >= now.question);
            let answer =
                if guessing { byte == expectation.byte } else { usize::from(byte) >= now.question };
            let bit = learnt.ask(&tables.fixed, now, coder, answer.into());
            for at in 0..count {
                let next = HISTORIES.next[usize::from(now.states[at])][bit as usize % 2];
                *self.histories.history(self.slots[at], node) = next;
            }

            if guessing {
                if bit != 0 {
                    break expectation.byte;
                }
                (now.question, now.strength, node, salt) = (learnt.tree.root(), 1, 1, Some(0));
                continue;
            }
            now.question = learnt.tree.after(now.question, bit);
            if now.question >= LEAF {
                break now.question as u8;
            }
            now.strength *= usize::from(now.expected_bit == bit as usize);
            (node, fork) = (if node >= 8 { 1 } else { 2 * node + bit as usize }, bit);
            salt = (node >= 8).then_some(now.question);
        }
    }
}
