//! Codes one byte: by the fast path, by the match flag, or bit by bit down the symbol tree.

use core::hint::select_unpredictable;

use super::bit_model::{BitContext, BitModel, MATCH_FLAG, PREDICTIONS};
use super::contexts::{CONTEXTS, Contexts};
use super::hash_table::{HashTable, LAST_LEVEL, ROOT, table_size};
use super::recency::{Key, Prediction, Recency};
use super::segment::Model;
use crate::buffer::Buffer;
use crate::cm::arithmetic::Coder;
use crate::cm::match_model::{
    FAST_PATH_MIN_LENGTH, FastPath, FastPathContext, MISPREDICTED, Match, MatchModel,
};
use crate::cm::mixer::{Inputs, Kernel};
use crate::cm::probability::Lookups;
use crate::cm::symbol_tree::{LEAF, SymbolTree};
use crate::error::DecodeError;
use crate::zeroable::zeroable;

/// From this match length on, a match flag is coded first, which usually codes the byte in one bit.
const FLAG_LENGTH: usize = 24;

/// A salt is hashed with a context to give it different slots. The salt is 0 at the root, the node
/// further down, and at least this value for the match flag. Each kind of data has its own range of
/// twice this many salts.
const FLAG_SALTS: usize = 256;

struct Tables {
    lookups: Lookups,
    fast_path: FastPath,
    recency: [Recency; 2],
    models: [BitModel; Model::KINDS],
}

zeroable!(Tables { lookups, fast_path, recency, models });

pub struct Predictor {
    tables: Buffer<Tables>,
    table: HashTable,
    matches: MatchModel,
    contexts: Contexts,
    bit_context: BitContext,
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
        let bit_context = BitContext {
            node: MATCH_FLAG,
            histories: [0; CONTEXTS],
            predictions: [Prediction { value: 0, confidence: 0 }; PREDICTIONS],
            direct: 0,
            selectors: [0; 2],
            updates_counters: false,
            kernel: Kernel::new(false),
            inputs: Inputs([[0; 2]; 16]),
        };
        let (table, matches) = (HashTable::new(length)?, MatchModel::new(length)?);
        Ok(Self { tables, table, matches, contexts: Contexts::new(), bit_context })
    }

    /// Starts a segment. For the first segment of a kind, returns that kind's tree, which the
    /// caller must then code.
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
        let has_fast_path = matched.length >= FAST_PATH_MIN_LENGTH
            && !matches!(self.contexts.model, Model::Samples(_));
        let fast_context = FastPathContext::new(matched, recent as u16);
        let mut continues = None;
        if has_fast_path {
            let tables = &self.tables[0];
            continues =
                tables.fast_path.code(fast_context, &tables.lookups, coder, byte == matched.byte);
        }
        if continues == Some(true) {
            byte = matched.byte;
        } else {
            if continues.is_some() {
                matched = Match { length: 0, confidence: MISPREDICTED, ..matched };
            }
            byte = self.code_with_contexts(coder, past, matched, byte);
        }
        if has_fast_path {
            let tables = &mut self.tables[0];
            tables.fast_path.update(fast_context, &tables.lookups, byte == matched.byte);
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
        let (model, table, now) = (&mut models[kind], &mut self.table, &mut self.bit_context);
        let symbol_of =
            |byte: u8| model.alphabet.symbol_of[usize::from(byte.wrapping_sub(contexts.offset))];
        let (symbol, predicted) = (symbol_of(byte), symbol_of(matched.byte));
        let kind_salt = 2 * FLAG_SALTS * kind;

        // The flags of four predicted symbols share a slot.
        let (mut slot_node, mut salt) = (ROOT, kind_salt);
        now.node = model.tree.root();
        if matched.length >= FLAG_LENGTH {
            now.node = MATCH_FLAG;
            slot_node += usize::from(predicted % 4);
            salt += FLAG_SALTS + usize::from(predicted / 4);
        }
        table.prepare(&contexts.hashed, salt);

        let key = |context| Key::new(context, self.contexts.basic.recent as u32, past.len());
        let keys = [key(contexts.recency[0]), key(contexts.recency[1])];
        now.predictions[0] = Prediction { value: predicted, confidence: matched.confidence };
        for at in 0..keys.len() {
            let prediction = recency[at].predict(keys[at]);
            now.predictions[at + 1] =
                Prediction { value: symbol_of(prediction.value), ..prediction };
        }
        (now.direct, now.selectors) = (contexts.direct, contexts.selectors);
        now.updates_counters = model.updates_counters(past.len());
        self.matches.prefetch_candidates(past);

        let mut fork = Some(0);
        let symbol = loop {
            if let Some(fork) = fork.take() {
                table.enter(fork);
            }
            table.read(slot_node, &mut now.histories);
            let bit = now.bit_of(symbol);
            let bit = model.code(lookups, now, coder, bit);
            table.record(slot_node, &now.histories, bit);
            if now.node == MATCH_FLAG {
                if bit != 0 {
                    break predicted;
                }
                table.prepare(&contexts.hashed, kind_salt);
                (now.node, slot_node, fork) = (model.tree.root(), ROOT, Some(0));
                now.predictions[0].confidence = MISPREDICTED;
                continue;
            }
            for prediction in &mut now.predictions {
                let agrees = u32::from(usize::from(prediction.value) >= now.node) == bit;
                prediction.confidence = select_unpredictable(agrees, prediction.confidence, 0);
            }
            now.node = model.tree.child(now.node, bit);
            if now.node >= LEAF {
                break now.node as u8;
            }
            if slot_node >= LAST_LEVEL {
                (slot_node, fork) = (ROOT, Some(bit));
                continue;
            }
            slot_node = 2 * slot_node + bit as usize;
            // Prepare one bit early, so that the prefetch overlaps the coding of that bit.
            if slot_node >= LAST_LEVEL {
                table.prepare(&contexts.hashed, kind_salt + now.node);
            }
        };
        let byte = model.alphabet.byte_of[usize::from(symbol)].wrapping_add(contexts.offset);
        recency[0].update(keys[0], byte);
        recency[1].update(keys[1], byte);
        byte
    }
}
