//! The order of the bytes in a symbol tree. A byte's place in that order is its symbol.
//!
//! The first bits of a symbol choose between neighbours. Where those are alike, as the vowels are,
//! what a context learns of one also serves the others.

use crate::zeroable::zeroable;

/// The first symbols of text. The other bytes follow by value.
const TEXT_ORDER: &[u8] =
    b"aeiouyhrlnmstdcgkpbfvwjqxzAEIOUYHRLNMSTDCGKPBFVWJQXZ_0123456789 \n\r\t,.;:!?)]}>\"'([{<";

pub struct Alphabet {
    pub symbol_of: [u8; 256],
    pub byte_of: [u8; 256],
}

zeroable!(Alphabet { symbol_of, byte_of });

impl Alphabet {
    pub fn fill(&mut self, is_text: bool) {
        let first = if is_text { TEXT_ORDER } else { &[] };
        let rest = (0..=u8::MAX).filter(|byte| first.iter().all(|listed| listed != byte));
        for (symbol, byte) in (0..=u8::MAX).zip(first.iter().copied().chain(rest)) {
            self.symbol_of[usize::from(byte)] = symbol;
            self.byte_of[usize::from(symbol)] = byte;
        }
    }
}
