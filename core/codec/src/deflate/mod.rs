//! Rebuilds the deflate streams of zlib and GNU gzip, bit for bit, from their inflated data.
//!
//! This is not one of pack's codecs. It lets the packer store the inflated contents of a zip, gzip
//! or PNG file, which a better codec can then compress. The inflated data is called the *text*.
//!
//! A [`Rebuilder`] follows a *rebuild plan*. For each stream, the plan gives the encoder's
//! [`Parameters`] and the block boundaries. A [`Parser`] then predicts the tokens (literals and
//! matches) that zlib would choose, and the plan corrects the few wrong predictions.
//!
//! | file | job |
//! |---|---|
//! | `rebuild` | follows a rebuild plan, and puts the streams back into their container |
//! | `parameters` | zlib's levels and other settings |
//! | `parser`, `chains` | choose literals and matches as zlib does; find the matches |
//! | `block`, `tree`, `output` | write a block; build its Huffman codes; pack its bits |
//! | `alphabet` | the constants of RFC 1951 |

pub mod alphabet;
mod block;
mod chains;
mod output;
mod parameters;
mod parser;
mod rebuild;
mod tree;

pub use block::MAX_TOKENS;
pub use parameters::{Parameters, Strategy};
pub use parser::Parser;
pub use rebuild::{CUT_LENGTH, Rebuilder};
