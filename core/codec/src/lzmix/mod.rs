//! `lzmix`: LZ77 whose tokens are predicted by context mixing. Its output is 5 to 15% smaller than
//! LZMA's, and takes up to twice as long to decode. The entry points are [`encode`] and [`decode`].
//!
//! A block is a series of tokens. A token is a literal byte, or a match that copies earlier bytes.
//! A match names its source in one of three ways:
//!
//! - A *rep match* reuses one of the last four distances, as in LZMA.
//! - A *ROLZ match* (reduced-offset LZ) picks one of the earlier tokens that followed the same
//!   byte. Its *rank* says how many such tokens back that is.
//! - A *new match* gives its distance in full.
//!
//! Every field is coded as symbols with 16 values, each predicted by the `Mixer`.
//!
//! | file | job |
//! |---|---|
//! | `token` | the kinds of token, and how their numbers are cut into symbols |
//! | `state` | the state after each token, and the contexts that it gives |
//! | `rolz` | the positions of earlier tokens, grouped by the byte before each |
//! | `model` | which contexts predict which symbol |
//! | `mixer`, `softmax` | turn several contexts into one distribution, and learn |
//! | `decoder` | reads tokens, and writes their bytes |
//! | `encoder/` | finds matches, and picks the cheapest series of tokens |

mod decoder;
mod encoder;
mod mixer;
mod model;
mod rolz;
mod softmax;
mod state;
mod token;

pub use decoder::{decode, memory};
pub use encoder::{encode, encoding_memory};
