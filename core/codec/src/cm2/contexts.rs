//! The contexts of each kind of data.

use super::samples::{EXACT, SampleModel};
use super::segment::Model;
use super::text::TextModel;
use crate::cm;
use crate::cm::contexts::mix_hash;
use crate::cm::profile::{Kind, Profile};

/// How many contexts have bit histories. With the other inputs they fill one vector of the mixer.
pub const CONTEXTS: usize = 12;

/// The contexts in which one byte is coded.
pub struct ByteContexts {
    pub hashed: [u32; CONTEXTS],
    /// The contexts of the two recency models.
    pub recency: [u32; 2],
    /// A small context that is not hashed. It selects a counter and an APM row for each node.
    pub direct: u8,
    /// Two values that each select a set of mixer weights.
    pub selectors: [u8; 2],
    /// This is subtracted from the byte before the byte is coded.
    pub offset: u8,
}

/// Tracks the bytes coded so far, and computes the contexts for the next byte.
pub struct Contexts {
    pub model: Model,
    /// The contexts that `cm` has too.
    pub basic: cm::contexts::Contexts,
    text: TextModel,
    samples: SampleModel,
}

impl Contexts {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            model: Model::Text,
            basic: cm::contexts::Contexts::new(),
            text: TextModel::default(),
            samples: SampleModel::default(),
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

    /// Updates the state with `byte`. `end` is the position after that byte.
    #[inline(always)]
    pub fn advance(&mut self, byte: u8, end: usize) {
        self.basic.advance(byte, end);
        if let Model::Text = self.model {
            self.text.advance(self.basic.recent as u32, &self.basic.words);
        }
    }

    /// The contexts of the byte after `past`, which the match model predicts to be `predicted`.
    #[inline(always)]
    pub fn for_next_byte(&mut self, past: &[u8], predicted: u8) -> ByteContexts {
        let basic = self.basic.for_next_byte(past, predicted);
        let [order3, ref own @ .., order1, order4, followers, matched] = basic.contexts;
        let order2 = order3 & 0xffff;
        let mut contexts = ByteContexts {
            hashed: [order3; CONTEXTS],
            recency: [order3, order2],
            direct: order1 as u8,
            selectors: basic.selectors,
            offset: 0,
        };
        // Each kind keeps order 3, and has nine contexts as in `cm`, of which it may replace some.
        let [_, kinds @ .., second_last, last] = &mut contexts.hashed;
        (*kinds, *second_last) = (*own, order4);
        match self.model {
            Model::Text => {
                let words = &self.basic.words;
                let text = self.text.contexts(words.column(past).min(127) as u32, order1);
                let word = words.word.wrapping_add(order1);
                // These two replace the contexts that reach back two words.
                (kinds[6], kinds[7]) = (text.indent, mix_hash(words.outline, word));
                *last = text.punctuation;
                contexts.recency = [word, text.letters];
                contexts.selectors[1] = text.selector;
            }
            Model::X86 => {
                let [instruction, _, after_previous, ..] = *own;
                (*last, contexts.recency) = (matched, [after_previous, instruction]);
            }
            Model::Records { .. } => {
                let [_, column_and_order1, ..] = *own;
                (*second_last, *last) = (matched, followers);
                contexts.recency[1] = column_and_order1;
            }
            Model::Samples(layout) => {
                let forecast = self.samples.forecast(layout, past);
                // The symbol is a residual, so the previous bytes predict it only together with the
                // expected value.
                let with_expected = |order| mix_hash(order, forecast.expected.into());
                (*kinds, *second_last) = (forecast.contexts, with_expected(order2));
                *last = with_expected(mix_hash(order4, (self.basic.recent >> 32) as u32));
                contexts.hashed[0] = with_expected(order3);
                contexts.offset = forecast.expected.wrapping_sub(EXACT);
                contexts.direct = forecast.spread;
                contexts.selectors = [forecast.spread, forecast.contexts[1] as u8];
            }
        }
        contexts
    }
}

/// Runs `action` for each context, unrolled by hand. The stub's build does not unroll loops, and
/// these loops are the hottest.
#[inline(always)]
pub fn for_each_context(mut action: impl FnMut(usize)) {
    macro_rules! unrolled {
        ($($context:literal)*) => {{
            const { assert!([$($context),*].len() == CONTEXTS) };
            $(action($context);)*
        }};
    }
    unrolled!(0 1 2 3 4 5 6 7 8 9 10 11);
}
