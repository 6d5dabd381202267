//! Codes one byte: walks the symbol tree, and keeps each context's bit histories up to date.
//!
//! A byte takes the cheapest of three ways. Where the match is all but sure, the shortcut codes one
//! bit. After a long match, a match flag says whether it goes on. Otherwise, or when either of
//! those says no, each bit of the byte's path through the tree is coded.

use core::hint::select_unpredictable;

use super::arithmetic::Coder;
use super::bit_model::{BitContext, BitModel, MATCH_FLAG};
use super::contexts::{Contexts, FAST_CONTEXTS, MAX_CONTEXTS};
use super::hash_table::{HashTable, SLOT_ROOT, Slot};
use super::history::STATE_TABLE;
use super::lookups::Lookups;
use super::match_model::{MISPREDICTED, Match, MatchModel, NO_MATCH};
use super::mixer::{Inputs, Kernel};
use super::profile::{KINDS, Profile};
use super::shortcut::{self, ShortcutContext, Shortcuts};
use super::symbol_tree::{LEAF, SymbolTree};
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::zeroable::zeroable;

/// A match this long gets a match flag, which mostly codes the byte in one bit. The contexts miss
/// those bytes, so thorough blocks wait for a longer match.
const FLAG_LENGTH: usize = 24;
const THOROUGH_FLAG_LENGTH: usize = 48;

/// Shorter blocks, like thorough ones, take no shortcuts: they have little time to save.
const SHORTCUTS_FROM: usize = 1 << 20;

/// A salt tells a context's slots apart. Those further down the tree take their node as the salt.
const ROOT_SALT: usize = 0;
const FIRST_FLAG_SALT: usize = 256;

/// The first of the eight nodes on a slot's last level.
const SLOT_LAST_LEVEL: usize = 8;

struct Tables {
    lookups: Lookups,
    models: [BitModel; KINDS],
    shortcuts: Shortcuts,
}

zeroable!(Tables { lookups, models, shortcuts });

pub struct Predictor {
    tables: Buffer<Tables>,
    histories: HashTable,
    matches: MatchModel,
    contexts: Contexts,
    flag_length: usize,
    shortcut_length: usize,
    bit_context: BitContext,
    /// For each context: the hash of its next slot, and its present slot.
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
        let takes_shortcuts = !thorough && block_length >= SHORTCUTS_FROM;
        Ok(Self {
            tables,
            histories: HashTable::new(HashTable::size_for(block_length))?,
            matches: MatchModel::new(block_length)?,
            contexts: Contexts::new(),
            flag_length: if thorough { THOROUGH_FLAG_LENGTH } else { FLAG_LENGTH },
            shortcut_length: if takes_shortcuts { shortcut::MIN_LENGTH } else { usize::MAX },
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
                is_sampled: false,
            },
            hashes: [0; MAX_CONTEXTS],
            slots: [Slot::FIRST; MAX_CONTEXTS],
        })
    }

    /// Starts a segment. The first of a kind returns that kind's tree, which must then be coded.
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
        let shortcut = (matched.length >= self.shortcut_length)
            .then(|| ShortcutContext::new(matched, self.contexts.recent as u16));
        let Tables { lookups, shortcuts, .. } = &self.tables[0];
        let goes_on = shortcut
            .and_then(|context| shortcuts.code(context, lookups, coder, byte == matched.byte));
        if goes_on == Some(false) {
            (matched.length, matched.confidence) = (0, MISPREDICTED);
        }
        let byte = match goes_on {
            Some(true) => matched.byte,
            _ => self.code_bits(coder, past, matched, byte),
        };
        if let Some(context) = shortcut {
            let Tables { lookups, shortcuts, .. } = &mut self.tables[0];
            shortcuts.update(context, lookups, byte == matched.byte);
        }
        self.contexts.advance(byte, past.len() + 1);
        byte
    }

    /// Codes a byte with all the models. The match flag and the tree's bits share one loop, so that
    /// the stub holds the inlined bit model once.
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
        now.is_sampled = model.samples(past.len());

        // A slot lasts four bits. `salt` names the next slots, once that is known: at the start,
        // and then one bit ahead, so that the fetch overlaps that bit. `fork` is that last bit.
        // The match flags of eight predicted bytes share a slot.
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
