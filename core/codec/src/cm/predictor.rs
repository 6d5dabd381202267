//! Codes one byte: walks the symbol tree, and keeps each context's bit histories up to date.
//!
//! There are three ways to code a byte. If the match model is almost certain, the fast path codes
//! one bit without the mixer. After a long match, a match flag says whether the match continues. If
//! neither applies, or if the predicted byte is wrong, each bit of the byte's path through the tree
//! is coded.

use core::hint::select_unpredictable;

use super::arithmetic::Coder;
use super::bit_model::{BitContext, BitModel, MATCH_FLAG};
use super::contexts::{Contexts, FAST_CONTEXTS, MAX_CONTEXTS};
use super::hash_table::{HashTable, SLOT_ROOT, Slot};
use super::history::STATE_TABLE;
use super::match_model::{
    FAST_PATH_MIN_LENGTH, FastPath, FastPathContext, MISPREDICTED, Match, MatchModel, NO_MATCH,
};
use super::mixer::{Inputs, Kernel};
use super::probability::Lookups;
use super::profile::{KINDS, Profile};
use super::symbol_tree::{LEAF, SymbolTree};
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::zeroable::zeroable;

/// From this match length on, a match flag is coded first, which usually codes the byte in one bit.
/// The contexts do not learn from those bytes, so thorough blocks wait for a longer match.
const FLAG_LENGTH: usize = 24;
const THOROUGH_FLAG_LENGTH: usize = 48;

/// Shorter blocks do not use the fast path, since it would save little time. Neither do thorough
/// blocks.
const FAST_PATH_FROM: usize = 1 << 20;

/// A salt is hashed with a context to give it different slots. Slots further down the tree use
/// their node as the salt.
const ROOT_SALT: usize = 0;
const FIRST_FLAG_SALT: usize = 256;

/// The first of the eight nodes on a slot's last level.
const SLOT_LAST_LEVEL: usize = 8;

struct Tables {
    lookups: Lookups,
    models: [BitModel; KINDS],
    fast_path: FastPath,
}

zeroable!(Tables { lookups, models, fast_path });

pub struct Predictor {
    tables: Buffer<Tables>,
    histories: HashTable,
    matches: MatchModel,
    contexts: Contexts,
    flag_length: usize,
    fast_path_length: usize,
    bit_context: BitContext,
    /// For each context: the hash of its next slot, and its current slot.
    hashes: [u32; MAX_CONTEXTS],
    slots: [Slot; MAX_CONTEXTS],
}

pub fn memory(length: usize) -> usize {
    HashTable::size_for(length) + 4 * MatchModel::positions_for(length) + size_of::<Tables>()
}

impl Predictor {
    #[inline(always)]
    pub fn new(block_length: usize, thorough: bool) -> Result<Self, DecodeError> {
        let mut tables = Buffer::<Tables>::sparse(1)?;
        tables[0].lookups.fill();
        let has_fast_path = !thorough && block_length >= FAST_PATH_FROM;
        Ok(Self {
            tables,
            histories: HashTable::new(HashTable::size_for(block_length))?,
            matches: MatchModel::new(block_length)?,
            contexts: Contexts::new(),
            flag_length: if thorough { THOROUGH_FLAG_LENGTH } else { FLAG_LENGTH },
            fast_path_length: if has_fast_path { FAST_PATH_MIN_LENGTH } else { usize::MAX },
            bit_context: BitContext {
                node: 0,
                histories: [0; MAX_CONTEXTS],
                count: if thorough { MAX_CONTEXTS } else { FAST_CONTEXTS },
                kernel: Kernel::new(thorough),
                inputs: Inputs([[0; 2]; 16]),
                selectors: [0; 2],
                last_byte: 0,
                match_bit: 0,
                match_confidence: NO_MATCH,
                updates_counters: false,
            },
            hashes: [0; MAX_CONTEXTS],
            slots: [Slot::FIRST; MAX_CONTEXTS],
        })
    }

    /// Starts a segment. For the first segment of a kind, returns that kind's tree, which the
    /// caller must then code.
    #[inline(always)]
    pub fn begin_segment(&mut self, profile: Profile) -> Option<&mut SymbolTree> {
        self.contexts.switch_to(profile);
        let tables = &mut self.tables[0];
        let model = &mut tables.models[profile.kind as usize];
        let is_first = model.begin_segment(self.bit_context.count, &tables.lookups.logistic);
        is_first.then_some(&mut model.tree)
    }

    /// Codes the byte that follows `past`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, past: &[u8], byte: u8) -> u8 {
        let mut matched = self.matches.advance(past, self.contexts.recent as u32);
        let fast_context = (matched.length >= self.fast_path_length)
            .then(|| FastPathContext::new(matched, self.contexts.recent as u16));
        let Tables { lookups, fast_path, .. } = &self.tables[0];
        let continues = fast_context
            .and_then(|context| fast_path.code(context, lookups, coder, byte == matched.byte));
        if continues == Some(false) {
            (matched.length, matched.confidence) = (0, MISPREDICTED);
        }
        let byte = match continues {
            Some(true) => matched.byte,
            _ => self.code_bits(coder, past, matched, byte),
        };
        if let Some(context) = fast_context {
            let Tables { lookups, fast_path, .. } = &mut self.tables[0];
            fast_path.update(context, lookups, byte == matched.byte);
        }
        self.contexts.advance(byte, past.len() + 1);
        byte
    }

    /// Codes a byte with all the models. The match flag and the tree's bits share one loop, so that
    /// the stub has only one inlined copy of the bit model.
    #[inline(always)]
    fn code_bits(&mut self, coder: &mut impl Coder, past: &[u8], matched: Match, byte: u8) -> u8 {
        let predicted = usize::from(matched.byte);
        let contexts = self.contexts.for_next_byte(past, matched.byte);
        let kind = self.contexts.kind as usize;
        let tables = &mut self.tables[0];
        let model = &mut tables.models[kind];
        let now = &mut self.bit_context;
        let count = now.count.min(MAX_CONTEXTS);
        now.node = if matched.length >= self.flag_length { MATCH_FLAG } else { model.tree.root() };
        now.match_confidence = matched.confidence;
        now.selectors = contexts.selectors;
        now.last_byte = self.contexts.recent as u8;
        now.updates_counters = model.updates_counters(past.len());

        // A slot lasts for four bits. `salt` is set as soon as the next slots are known: at the
        // start, and then one bit before they are needed, so that the prefetch overlaps that bit.
        // `fork` is the value of that bit. The match flags of eight predicted bytes share a slot.
        let (mut slot_node, mut fork) = (SLOT_ROOT, 0);
        let mut salt =
            Some(if now.node == MATCH_FLAG { FIRST_FLAG_SALT + predicted / 8 } else { ROOT_SALT });
        loop {
            let is_flag = now.node == MATCH_FLAG;
            if let Some(salt) = salt {
                for at in 0..count {
                    self.hashes[at] =
                        HashTable::hash(contexts.contexts[at], (kind << 9 | salt) << 4 | at);
                    self.histories.prefetch(self.hashes[at]);
                }
            }
            if slot_node == SLOT_ROOT {
                for at in 0..count {
                    self.slots[at] = self.histories.find(HashTable::fork(self.hashes[at], fork));
                }
                self.matches.prefetch_candidates(past);
                slot_node += if is_flag { predicted % 8 } else { 0 };
            }
            for at in 0..count {
                now.histories[at] = *self.histories.history(self.slots[at], slot_node);
            }
            now.match_bit = usize::from(predicted >= now.node);
            let bit = if is_flag { byte == matched.byte } else { usize::from(byte) >= now.node };
            let bit = model.code(&tables.lookups, now, coder, bit.into());
            for at in 0..count {
                let next = STATE_TABLE.next[usize::from(now.histories[at])][bit as usize % 2];
                *self.histories.history(self.slots[at], slot_node) = next;
            }

            if is_flag {
                if bit != 0 {
                    break matched.byte;
                }
                now.node = model.tree.root();
                now.match_confidence = MISPREDICTED;
                (slot_node, salt) = (SLOT_ROOT, Some(ROOT_SALT));
                continue;
            }
            now.node = model.tree.child(now.node, bit);
            if now.node >= LEAF {
                break now.node as u8;
            }
            let agrees = now.match_bit == bit as usize;
            now.match_confidence = select_unpredictable(agrees, now.match_confidence, NO_MATCH);
            slot_node =
                if slot_node >= SLOT_LAST_LEVEL { SLOT_ROOT } else { 2 * slot_node + bit as usize };
            fork = bit;
            salt = (slot_node >= SLOT_LAST_LEVEL).then_some(now.node);
        }
    }
}
