//! Reorders the bytes for the symbol tree. A byte's index in the new order is its *symbol*.
//!
//! Neighbouring symbols share their first bits. If similar bytes, such as the vowels, are
//! neighbours, then what a context learns about one of them also helps with the others.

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
