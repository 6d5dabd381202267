//! Codes one byte: by the shortcut, by the match flag, or bit by bit down the symbol tree.

use core::hint::select_unpredictable;

use super::bit_model::{BitModel, Evidence, FLAG, GUESSES};
use super::contexts::{CONTEXTS, Contexts};
use super::recency::{Guess, Key, Recency};
use super::slots::{LAST_LEVEL, ROOT, Slots, table_size};
use super::stretch::Model;
use crate::buffer::Buffer;
use crate::cm::arithmetic::Coder;
use crate::cm::lookups::Lookups;
use crate::cm::match_model::{MISPREDICTED, Match, MatchModel};
use crate::cm::mixer::{Inputs, Kernel};
use crate::cm::shortcut::{self, ShortcutContext, Shortcuts};
use crate::cm::symbol_tree::{LEAF, SymbolTree};
use crate::error::DecodeError;
use crate::zeroable::zeroable;

/// A match this long gets a flag, which mostly codes the byte in one bit.
const FLAG_LENGTH: usize = 24;

/// A salt tells a context's slots apart: 0 at the root, the node further down, and from this on
/// those of the flag. Each kind of data has twice as many.
const FLAG_SALTS: usize = 256;

struct Tables {
    lookups: Lookups,
    shortcuts: Shortcuts,
    recency: [Recency; 2],
    models: [BitModel; Model::KINDS],
}

zeroable!(Tables { lookups, shortcuts, recency, models });

pub struct Predictor {
    tables: Buffer<Tables>,
    slots: Slots,
    matches: MatchModel,
    contexts: Contexts,
    evidence: Evidence,
}

pub fn memory(length: usize) -> usize {
    let tables = size_of::<Tables>().next_multiple_of(crate::buffer::HUGE_PAGE);
    tables + table_size(length) + size_of::<u32>() * MatchModel::positions_for(length)
}

impl Predictor {
    /// For a block with `length` bytes that are not stored.
    #[inline(always)]
    pub fn new(length: usize) -> Result<Self, DecodeError> {
        let mut tables = Buffer::<Tables>::zeroed(1)?;
        tables[0].lookups.fill();
        let evidence = Evidence {
            node: FLAG,
            histories: [0; CONTEXTS],
            guesses: [Guess { value: 0, confidence: 0 }; GUESSES],
            direct: 0,
            selectors: [0; 2],
            is_sampled: false,
            kernel: Kernel::new(false),
            inputs: Inputs([[0; 2]; 16]),
        };
        let (slots, matches) = (Slots::new(length)?, MatchModel::new(length)?);
        Ok(Self { tables, slots, matches, contexts: Contexts::new(), evidence })
    }

    /// Starts a stretch. The first of a kind returns that kind's tree, which must then be coded.
    #[inline(always)]
    pub fn begin(&mut self, model: Model) -> Option<&mut SymbolTree> {
        self.contexts.switch_to(model);
        let Tables { models, lookups, .. } = &mut self.tables[0];
        let bit_model = &mut models[model.kind()];
        bit_model.begin(model, &lookups.logistic).then_some(&mut bit_model.tree)
    }

    /// Codes the byte that follows `past`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, past: &[u8], mut byte: u8) -> u8 {
        let recent = self.contexts.basic.recent as u32;
        let mut matched = self.matches.advance(past, recent);
        // The sample model has to see every byte.
        let has_shortcut = matched.length >= shortcut::MIN_LENGTH
            && !matches!(self.contexts.model, Model::Samples(_));
        let shortcut = ShortcutContext::new(matched, recent as u16);
        let mut goes_on = None;
        if has_shortcut {
            let tables = &self.tables[0];
            goes_on = tables.shortcuts.code(shortcut, &tables.lookups, coder, byte == matched.byte);
        }
        if goes_on == Some(true) {
            byte = matched.byte;
        } else {
            if goes_on.is_some() {
                matched = Match { length: 0, confidence: MISPREDICTED, ..matched };
            }
            byte = self.code_with_contexts(coder, past, matched, byte);
        }
        if has_shortcut {
            let tables = &mut self.tables[0];
            tables.shortcuts.update(shortcut, &tables.lookups, byte == matched.byte);
        }
        self.contexts.advance(byte, past.len() + 1);
        byte
    }

    #[inline(always)]
    fn code_with_contexts(
        &mut self,
        coder: &mut impl Coder,
        past: &[u8],
        matched: Match,
        byte: u8,
    ) -> u8 {
        let contexts = self.contexts.for_next_byte(past, matched.byte);
        let kind = self.contexts.model.kind();
        let Tables { lookups, recency, models, .. } = &mut self.tables[0];
        let (model, slots, now) = (&mut models[kind], &mut self.slots, &mut self.evidence);
        let symbol_of =
            |byte: u8| model.alphabet.symbol_of[usize::from(byte.wrapping_sub(contexts.offset))];
        let (symbol, predicted) = (symbol_of(byte), symbol_of(matched.byte));
        let kind_salt = 2 * FLAG_SALTS * kind;

        // The flags of four predicted symbols share a slot.
        let (mut place, mut salt) = (ROOT, kind_salt);
        now.node = model.tree.root();
        if matched.length >= FLAG_LENGTH {
            now.node = FLAG;
            place += usize::from(predicted % 4);
            salt += FLAG_SALTS + usize::from(predicted / 4);
        }
        slots.prepare(&contexts.hashed, salt);

        let key = |context| Key::new(context, self.contexts.basic.recent as u32, past.len());
        let keys = [key(contexts.recency[0]), key(contexts.recency[1])];
        now.guesses[0] = Guess { value: predicted, confidence: matched.confidence };
        for at in 0..keys.len() {
            let guess = recency[at].guess(keys[at]);
            now.guesses[at + 1] = Guess { value: symbol_of(guess.value), ..guess };
        }
        (now.direct, now.selectors) = (contexts.direct, contexts.selectors);
        now.is_sampled = model.samples(past.len());
        self.matches.prefetch_candidates(past);

        let mut fork = Some(0);
        let symbol = loop {
            if let Some(fork) = fork.take() {
                slots.enter(fork);
            }
            slots.read(place, &mut now.histories);
            let bit = now.bit_of(symbol);
            let bit = model.code(lookups, now, coder, bit);
            slots.record(place, &now.histories, bit);
            if now.node == FLAG {
                if bit != 0 {
                    break predicted;
                }
                slots.prepare(&contexts.hashed, kind_salt);
                (now.node, place, fork) = (model.tree.root(), ROOT, Some(0));
                now.guesses[0].confidence = MISPREDICTED;
                continue;
            }
            for guess in &mut now.guesses {
                let agrees = u32::from(usize::from(guess.value) >= now.node) == bit;
                guess.confidence = select_unpredictable(agrees, guess.confidence, 0);
            }
            now.node = model.tree.child(now.node, bit);
            if now.node >= LEAF {
                break now.node as u8;
            }
            if place >= LAST_LEVEL {
                (place, fork) = (ROOT, Some(bit));
                continue;
            }
            place = 2 * place + bit as usize;
            // One bit ahead, so that the fetch overlaps that bit.
            if place >= LAST_LEVEL {
                slots.prepare(&contexts.hashed, kind_salt + now.node);
            }
        };
        let byte = model.alphabet.byte_of[usize::from(symbol)].wrapping_add(contexts.offset);
        recency[0].update(keys[0], byte);
        recency[1].update(keys[1], byte);
        byte
    }
}
