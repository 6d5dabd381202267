//! The contexts for each kind of data. The most useful come first, because most blocks use only the
//! first [`FAST_CONTEXTS`].
//!
//! A context is a number that summarises some of the data before a byte. The order-n context is the
//! last n bytes. The other contexts come from the word, x86 and record models.

use super::profile::{Kind, Profile};
use super::word::WordModel;
use super::x86::X86Model;

/// How many contexts most blocks use. With the other inputs they fill one vector of the mixer.
pub const FAST_CONTEXTS: usize = 6;

/// How many contexts a thorough block uses. They fill two vectors.
pub const MAX_CONTEXTS: usize = 14;

/// The contexts in which one byte is coded.
pub struct ByteContexts {
    pub contexts: [u32; MAX_CONTEXTS],
    /// Two values that each select a set of mixer weights.
    pub selectors: [u8; 2],
}

/// Tracks the bytes coded so far, and computes the contexts for the next byte.
pub struct Contexts {
    pub kind: Kind,
    /// The last eight bytes, the latest lowest.
    pub recent: u64,
    pub words: WordModel,
    code: X86Model,
    records: RecordModel,
    /// For each byte value, the last two bytes that followed it. This is an indirect context.
    followers: [u16; 256],
}

impl Contexts {
    pub fn new() -> Self {
        Self {
            kind: Kind::Text,
            recent: 0,
            words: WordModel::default(),
            code: X86Model::default(),
            records: RecordModel { stride: 0 },
            followers: [0; 256],
        }
    }

    pub fn switch_to(&mut self, profile: Profile) {
        self.kind = profile.kind;
        self.records.stride = profile.stride;
    }

    /// Updates the state with `byte`. `end` is the position after that byte.
    #[inline(always)]
    pub fn advance(&mut self, byte: u8, end: usize) {
        let followers = &mut self.followers[usize::from(self.recent as u8)];
        *followers = *followers << 8 | u16::from(byte);
        self.recent = self.recent << 8 | u64::from(byte);
        match self.kind {
            Kind::Text => self.words.advance(byte, end),
            Kind::X86 => self.code.advance(byte),
            Kind::Records => {}
        }
    }

    /// The contexts of the byte after `past`, which the match model predicts to be `predicted`.
    #[inline(always)]
    pub fn for_next_byte(&self, past: &[u8], predicted: u8) -> ByteContexts {
        let order4 = self.recent as u32;
        let (order1, order2, order3) = (order4 & 0xff, order4 & 0xffff, order4 & 0xff_ffff);
        let order6 =
            mix_hash(order4.wrapping_mul(0x9e37_79b1), (self.recent >> 32) as u32 & 0xffff);
        let second_last = (order2 >> 8) as u8;
        let (own, selectors) = match self.kind {
            Kind::Text => {
                let words = &self.words;
                let word = words.word.wrapping_add(order1);
                let column = words.column(past).min(127) as u32;
                let bracket = words.brackets & 0xff;
                let pair = mix_hash(words.previous, word);
                let own = [
                    order6,
                    word,
                    pair,
                    mix_hash(words.outline, bracket),
                    words.outline << 16 | column << 8 | u32::from(words.above(past)),
                    order2,
                    mix_hash(words.before_previous, word),
                    mix_hash(words.before_previous, pair),
                    mix_hash(word, u32::from(words.line_opener) << 8 | bracket),
                ];
                (own, [order1 as u8, (2 * column) as u8 | u8::from(words.word == 0)])
            }
            Kind::X86 => {
                let code = &self.code;
                let [one, two, three] = code.earlier;
                let head = code.head.wrapping_add(code.state());
                let after_one = mix_hash(one, code.whole);
                let own = [
                    code.whole,
                    head,
                    after_one,
                    mix_hash(two, after_one),
                    mix_hash(three, mix_hash(two, mix_hash(one, head))),
                    order2,
                    order6,
                    mix_hash(two, code.whole),
                    mix_hash(head, past.len() as u32 % 16),
                ];
                (own, [code.state() as u8, second_last])
            }
            Kind::Records => {
                let records = &self.records;
                let column = records.column(past);
                let above = records.above(past, 1, 0);
                let around = above | records.above(past, 1, 1) << 8;
                let two_above = above | records.above(past, 2, 0) << 8;
                let own = [
                    column,
                    column << 8 | order1,
                    column << 16 | two_above,
                    order2,
                    order4 >> 8,
                    order6,
                    around << 8 | order1,
                    column << 8 | above,
                    mix_hash(order2 << 16 | two_above, around | records.above(past, 2, 1) << 16),
                ];
                (own, [column as u8, second_last])
            }
        };
        let followers = u32::from(self.followers[order1 as usize]) << 8 | order1;
        let predicted = u32::from(predicted) << 8 | order1;
        let [a, b, c, d, e, f, g, h, i] = own;
        ByteContexts {
            contexts: [order3, a, b, c, d, e, f, g, h, i, order1, order4, followers, predicted],
            selectors,
        }
    }
}

/// The record model: in tables and pictures, a byte resembles the byte one record earlier.
struct RecordModel {
    stride: usize,
}

impl RecordModel {
    /// The byte that lies `records` records back, and from there `ahead` bytes forward.
    #[inline(always)]
    fn above(&self, past: &[u8], records: usize, ahead: usize) -> u32 {
        past.get((past.len() + ahead).wrapping_sub(records * self.stride))
            .copied()
            .unwrap_or(0)
            .into()
    }

    #[inline(always)]
    fn column(&self, past: &[u8]) -> u32 {
        past.len() as u32 % self.stride.max(1) as u32
    }
}

/// Folds `value` into `hash`. All hashed contexts are built with this function.
#[inline(always)]
pub fn mix_hash(hash: u32, value: u32) -> u32 {
    (hash.rotate_left(15) ^ value).wrapping_add(1).wrapping_mul(0x2c9d_6f35)
}
