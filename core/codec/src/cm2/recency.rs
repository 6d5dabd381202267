//! The recency model: predicts the byte that followed a context the last time.
//!
//! A bit history does not record when it saw its bits. But a word from a few lines ago is far more
//! likely to come again than a word from a megabyte back.

use crate::zeroable::zeroable;

const INDEX_BITS: u32 = 18;

/// Positions are kept in units of 2 to this power.
const TIME_UNIT: u32 = 7;

#[derive(Clone, Copy)]
struct Entry {
    byte: u8,
    /// A hash of the bytes before `byte`. The lowest two bits count how often `byte` came in a row.
    check_and_run: u8,
    time: u16,
}

zeroable!(Entry { byte, check_and_run, time });

pub struct Recency([Entry; 1 << INDEX_BITS]);

zeroable!(Recency { 0 });

/// Where and when a byte is looked up.
#[derive(Clone, Copy)]
pub struct Key {
    index: usize,
    check: u8,
    time: u16,
}

/// A predicted byte or symbol, and a confidence under 32. A confidence of 0 means no prediction.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub value: u8,
    pub confidence: usize,
}

impl Key {
    /// For the byte at `position`, which follows the four bytes `recent`.
    #[inline(always)]
    pub fn new(context: u32, recent: u32, position: usize) -> Self {
        Self {
            index: (context.wrapping_mul(0x9e37_79b1) >> (32 - INDEX_BITS)) as usize,
            check: (recent.wrapping_mul(0x2c9d_6f35) >> 26) as u8,
            time: (position >> TIME_UNIT) as u16,
        }
    }
}

impl Recency {
    #[inline(always)]
    pub fn predict(&self, key: Key) -> Prediction {
        let entry = self.0[key.index % self.0.len()];
        let age = key.time.wrapping_sub(entry.time);
        let staleness = usize::from(age > 2) + usize::from(age > 24) + usize::from(age > 400);
        let fits = usize::from(entry.check_and_run >> 2 == key.check);
        let run = usize::from(entry.check_and_run & 3);
        let confidence = if run == 0 { 0 } else { run << 3 | fits << 2 | staleness };
        Prediction { value: entry.byte, confidence }
    }

    #[inline(always)]
    pub fn update(&mut self, key: Key, byte: u8) {
        let entry = &mut self.0[key.index % (1 << INDEX_BITS)];
        let run = ((entry.check_and_run & 3) * u8::from(entry.byte == byte)).min(2) + 1;
        *entry = Entry { byte, check_and_run: key.check << 2 | run, time: key.time };
    }
}
