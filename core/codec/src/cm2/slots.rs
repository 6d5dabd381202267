//! Follows each context's bit histories through a byte. A slot of the hash table lasts four bits.

use super::contexts::CONTEXTS;
use crate::cm::hash_table::{HashTable, Slot};
use crate::cm::history::STATE_TABLE;
use crate::error::DecodeError;

pub type Histories = [u8; CONTEXTS];

pub struct Slots {
    table: HashTable,
    /// For each context: the hash of its next slot, and its present slot.
    hashes: [u32; CONTEXTS],
    present: [Slot; CONTEXTS],
}

impl Slots {
    #[inline(always)]
    pub fn new(length: usize) -> Result<Self, DecodeError> {
        let table = HashTable::new(HashTable::size_for(length) >> crate::p(0, 0))?;
        Ok(Self { table, hashes: [0; CONTEXTS], present: [Slot::FIRST; CONTEXTS] })
    }

    /// Starts to fetch the slots that `salt` names.
    #[inline(always)]
    pub fn prepare(&mut self, contexts: &[u32; CONTEXTS], salt: usize) {
        for (at, hash) in self.hashes.iter_mut().enumerate() {
            *hash = HashTable::hash(contexts[at], salt << 4 | at);
            self.table.prefetch(*hash);
        }
    }

    /// Moves to the prepared slots. `fork` is the bit that has been coded since, or 0.
    #[inline(always)]
    pub fn enter(&mut self, fork: u32) {
        for (slot, &hash) in self.present.iter_mut().zip(&self.hashes) {
            *slot = self.table.find(HashTable::fork(hash, fork));
        }
    }

    #[inline(always)]
    pub fn read(&mut self, place: usize, histories: &mut Histories) {
        for (history, &slot) in histories.iter_mut().zip(&self.present) {
            *history = *self.table.history(slot, place);
        }
    }

    /// Adds `bit` to the `histories` that were read from `place`.
    #[inline(always)]
    pub fn record(&mut self, place: usize, histories: &Histories, bit: u32) {
        for (&history, &slot) in histories.iter().zip(&self.present) {
            *self.table.history(slot, place) =
                STATE_TABLE.next[usize::from(history)][bit as usize % 2];
        }
    }
}
