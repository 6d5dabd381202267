//! `lz77`: literals and matches, packed into bits. A match copies bytes from earlier in the output.
//!
//! A literal is a 0 and its byte. A match is a 1, four bits that count the distance's bits after
//! its leading one, those bits, and the length less two in Elias's gamma code.
//!
//! `encoder` finds matches greedily through hash chains, and `decoder` copies them.
#![forbid(unsafe_code)]

mod decoder;
mod encoder;

pub use decoder::decode;
pub use encoder::encode;
