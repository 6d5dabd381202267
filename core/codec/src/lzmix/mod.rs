//! `lzmix`: LZ77 whose tokens are predicted by mixing contexts. It is 5 to 15% smaller than LZMA,
//! and takes up to twice as long to decode.
//!
//! A block is a series of tokens: a literal byte, or a match that copies earlier bytes. A match
//! names its source by a recent distance, by a new one, or by its rank among the earlier tokens
//! that followed the same byte (ROLZ). All of that is coded as symbols with 16 values.
//!
//! | file | job |
//! |---|---|
//! | `token` | the kinds of token, and how their numbers are cut into symbols |
//! | `history` | what the tokens so far leave behind, and the contexts that it gives |
//! | `rings` | the places of earlier tokens, by the byte before each |
//! | `model` | which contexts predict which symbol |
//! | `mixer`, `softmax` | turn several contexts into one distribution, and learn |
//! | `decoder` | reads tokens, and writes their bytes |
//! | `encoder/` | finds matches, and picks the cheapest series of tokens |

mod decoder;
mod encoder;
mod history;
mod mixer;
mod model;
mod rings;
mod softmax;
mod token;

pub use decoder::{decode, memory};
pub use encoder::{encode, encoding_memory};
