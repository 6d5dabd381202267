//! The contexts of each kind of data.

use super::samples::{EXACT, SampleModel};
use super::stretch::Model;
use super::text::TextModel;
use crate::cm;
use crate::cm::hash::mix_hash;
use crate::cm::profile::{Kind, Profile};

/// The contexts with bit histories. With the other inputs they fill one vector of the mixer.
pub const CONTEXTS: usize = 12;

/// The contexts in which one byte is coded.
pub struct ByteContexts {
    pub hashed: [u32; CONTEXTS],
    /// For the recency models.
    pub recency: [u32; 2],
    /// Selects a counter and an APM row for each node.
    pub direct: u8,
    /// Two values that each select a set of mixer weights.
    pub selectors: [u8; 2],
    /// Taken from the byte before it is coded.
    pub offset: u8,
}

/// Follows the data, to give the contexts of each byte.
pub struct Contexts {
    pub model: Model,
    /// Those that `cm` has too.
    pub basic: cm::contexts::Contexts,
    text: TextModel,
    samples: SampleModel,
    f2: alloc::vec::Vec<u32>,
}

impl Contexts {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            model: Model::Text,
            basic: cm::contexts::Contexts::new(),
            text: TextModel::default(),
            samples: SampleModel::default(),
            f2: alloc::vec![0; 65536],
        }
    }

    #[inline(always)]
    pub fn switch_to(&mut self, model: Model) {
        self.model = model;
        self.basic.switch_to(match model {
            Model::Text => Profile { kind: Kind::Text, stride: 1 },
            Model::X86 => Profile { kind: Kind::X86, stride: 1 },
            Model::Records { stride } => Profile { kind: Kind::Records, stride },
            Model::Samples(_) => Profile { kind: Kind::Records, stride: 1 },
        });
    }

    /// Takes in `byte`, which ends at position `end`.
    #[inline(always)]
    pub fn advance(&mut self, byte: u8, end: usize) {
        let f = &mut self.f2[self.basic.recent as u16 as usize]; *f = *f << 8 | byte as u32;
        self.basic.advance(byte, end);
        if let Model::Text = self.model {
            self.text.advance(self.basic.recent as u32, &self.basic.words);
        }
    }

    /// The contexts of the byte after `past`, which the match model predicts to be `predicted`.
    #[inline(always)]
    pub fn for_next_byte(&mut self, past: &[u8], predicted: u8) -> ByteContexts {
        let basic = self.basic.for_next_byte(past, predicted);
        let [order3, a, b, c, d, e, f, g, h, i, order1, order4, followers, matched] =
            basic.contexts;
        let order2 = order3 & 0xffff;
        let (mut direct, mut selectors, mut offset) = (order1 as u8, basic.selectors, 0);
        let (hashed, recency) = match self.model {
            Model::Text => {
                let (t, w) = (&self.text, &self.basic.words);
                let m = mix_hash;
                let hh=|x:u64,n:u32|((x<<(64-8*n)).wrapping_mul(0x9e3779b97f4a7c15)>>32) as u32 ^ (x as u32 & 255);
                let col = w.column(past).min(127) as u32;
                let f2 = self.f2[order2 as usize];
                let nw = if w.word == 0 { order1 } else { 0 };
                let all = [order3, a, b, c, d, e, f, g, h, i, order1, order4, followers, matched,
                  /*14*/ m(f2 & 0xffff, order1), m(hh(t.squeezed, 6), order1), m(t.heading, b), m(t.punctuation & 0xffff, b), m(t.suffix, b),
                  /*19*/ m(m(t.previous_token, t.token), order1), m(w.outline, b), m(t.previous_indent << 8 | col.min(t.indent + 1), order1 << 8 | t.line_end),
                  /*22*/ m(hh(t.letters, 3), nw), m(t.punctuation, t.word_length.min(1) << 8 | nw), m(t.line_word, b), m(past.len() as u32 >> 10, b), m(t.token, t.punctuation & 255), m(hh(t.letters, 5), nw), col << 8 | order1];
                if crate::p(11, 0) == 1 { selectors[1] = (t.word_length.min(3) << 6 | (col / 10).min(7) << 3 | m(t.punctuation & 255, 0) >> 29) as u8 }
                let d = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14];
                let mut o = [0; 12];
                for j in 0..12 { o[j] = all[crate::p(20 + j, d[j]) as usize % 29] }
                (o, [all[crate::p(32, 2) as usize % 29], all[crate::p(33, 22) as usize % 29]])
            }
            Model::X86 => ([order3, a, b, c, d, e, f, g, h, i, order4, matched], [c, a]),
            Model::Records { .. } => {
                ([order3, a, b, c, d, e, f, g, h, i, order4, followers], [order3, b])
            }
            Model::Samples(layout) => {
                let forecast = self.samples.forecast(layout, past);
                let [a, b, c, d, e, _, g, h, i] = forecast.contexts;
                offset = forecast.expected.wrapping_sub(EXACT);
                (direct, selectors) = (forecast.spread, [forecast.spread, b as u8]);
                let [short, middle, long] = [order2, order3, f].map(|order| mix_hash(order, h));
                ([a, b, c, d, e, forecast.contexts[5], g, h, i, short, middle, long], [order4, order2])
            }
        };
        ByteContexts { hashed, recency, direct, selectors, offset }
    }
}
