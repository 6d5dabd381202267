//! The encoder: it finds matches, picks the cheapest series of tokens, and writes them.
//!
//! | file | job |
//! |---|---|
//! | `tree` | finds the nearest match of each length, at every position |
//! | `chains` | finds matches among the entries of the ROLZ table |
//! | `prices` | estimates what symbols cost |
//! | `optimal_parse` | finds the cheapest tokens for a chunk of the block |
//! | `writer` | codes the tokens |
#![forbid(unsafe_code)]

mod chains;
mod optimal_parse;
mod prices;
mod tree;
mod writer;

use alloc::vec::Vec;

use super::decoder::memory;
use super::rolz::RolzTable;
use crate::effort::Effort;
use crate::error::DecodeError;
use crate::progress::Progress;
use optimal_parse::Parser;
use tree::MatchFinder;
use writer::Writer;

/// Bytes between two reports of progress.
const PROGRESS_INTERVAL: usize = 1 << 16;

/// The approximate memory needed to encode, not counting the input and output.
pub fn encoding_memory(length: usize) -> usize {
    memory(length) + 4 * RolzTable::capacity_for(length) + 9 * length + (8 << 20)
}

/// Appends the coded form of `data` to `coded`.
pub fn encode(
    data: &[u8],
    coded: &mut Vec<u8>,
    effort: Effort,
    progress: Progress,
) -> Result<(), DecodeError> {
    let (depth, arrivals) = match effort {
        Effort::Fast => (4, 1),
        Effort::Balanced => (12, 1),
        Effort::Thorough => (32, 2),
    };
    let mut tree = MatchFinder::new(data, depth)?;
    let mut writer = Writer::new(data, coded)?;
    let mut parser = Parser::new(arrivals);
    let mut reported = 0;
    while writer.position < data.len() {
        match tree.noise_at(writer.position) {
            Some(length) => writer.store(length),
            None => parser.next_tokens(&writer, &mut tree).for_each(|token| writer.write(token)),
        }
        if writer.position - reported >= PROGRESS_INTERVAL {
            progress.advance(writer.position - reported)?;
            reported = writer.position;
        }
    }
    writer.finish();
    progress.advance(data.len() - reported)
}
