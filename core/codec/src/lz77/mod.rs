//! `lz77`: literals and matches, packed into bits. A match copies bytes from earlier in the output.
//!
//! A literal is a 0 bit and its byte. A match is a 1 bit, then four bits that give the number of
//! distance bits after the leading 1, then those distance bits, and then the length minus two in
//! Elias gamma code.
//!
//! [`encode`] finds matches greedily through hash chains, and [`decode`] copies them.
#![forbid(unsafe_code)]

mod decoder;
mod encoder;

pub use decoder::decode;
pub use encoder::encode;
