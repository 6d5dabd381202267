//! Makes the very deflate streams that zlib and GNU gzip make, from the text that they inflate to.
//!
//! This is no codec of ours. It lets the packer store what is inside a zip, gzip or PNG file, where
//! a better codec can get at it. A [`Rebuilder`] follows a *recipe*, which says for each stream how
//! its encoder searched, where its blocks end, and the few tokens that the search would get wrong.
//!
//! | file | job |
//! |---|---|
//! | `recipe` | reads a recipe, and puts the streams between the bytes around them |
//! | `search` | zlib's levels and other settings |
//! | `parser`, `chains` | choose literals and matches as zlib does; find the matches |
//! | `block`, `tree`, `output` | write a block; build its Huffman codes; gather its bits |
//! | `alphabet` | what RFC 1951 lays down |

pub mod alphabet;
mod block;
mod chains;
mod output;
mod parser;
mod recipe;
mod search;
mod tree;

pub use block::MOST_TOKENS;
pub use parser::Parser;
pub use recipe::{CUT_LENGTH, Rebuilder};
pub use search::{Search, Strategy};
