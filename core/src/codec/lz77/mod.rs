//! `lz77`: literals and matches, packed into bits.
//!
//! A literal is a 0 and its byte. A match is a 1, four bits that count the distance's bits after
//! its leading one, those bits, and the length less two in Elias's gamma code.

mod decoder;
mod encoder;

pub use decoder::decode;
pub use encoder::encode;
