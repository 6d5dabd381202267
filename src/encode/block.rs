//! Encodes one block: filters it, picks its codec, and keeps the result if that is shorter.

use std::num::NonZeroUsize;

use pack_core::codec::Buffer;
use pack_core::codec::{Codec, DecodeError, Effort, Encoder, Filter, Progress, sniff};
use pack_core::format::block::BlockHeader;
use pack_core::format::checksum::checksum;
use pack_core::format::limits;

use super::filtered::Filtered;
use super::rule::{Choice, only};
use super::sample;
use super::threads::granted_threads;
use crate::error::{Error, Result};

/// A shorter block is encoded without first testing whether it is incompressible.
const MIN_PROBED: usize = 64 << 10;

/// A block is incompressible if zstd saves less than one part in this many.
const NEGLIGIBLE_SAVING: usize = 200;

/// A reusable block. It is reset, filled, encoded and read out, and then reset again.
#[derive(Default)]
pub struct Block {
    bytes: Option<Buffer<u8>>,
    /// How many bytes are filled.
    pub length: usize,
    choice: Choice,
    /// The seed of the block's checksum.
    pub seed: u64,
    coded: Vec<u8>,
    header: Option<BlockHeader>,
}

/// What one thread encodes with, kept from block to block.
#[derive(Default)]
pub struct BlockEncoder {
    encoder: Encoder,
    /// The output of a codec that is being compared with the best so far.
    trial: Vec<u8>,
}

/// The number of threads for blocks of `length` bytes: at most `wanted`, or else as many as the
/// machine has cores and memory for.
pub fn threads_for(
    wanted: Option<NonZeroUsize>,
    choice: Choice,
    effort: Effort,
    length: usize,
) -> usize {
    let tables = choice.iter().map(|codec| codec.encoding_memory(effort, length)).max();
    // The block's bytes, their best coded form, and a trial.
    let buffers = 3 * length;
    granted_threads(wanted, tables.unwrap_or(0) + buffers)
}

fn out_of_memory() -> Error {
    Error::new("cannot compress: out of memory")
        .hint("allow it more memory, or try a faster preset")
        .for_want_of_memory()
}

impl Block {
    /// Empties the block and gives it room for `capacity` bytes.
    pub fn reset(&mut self, choice: Choice, capacity: usize) -> Result<()> {
        Buffer::at_least(&mut self.bytes, capacity).map_err(|_| out_of_memory())?;
        self.choice = choice;
        self.length = 0;
        self.header = None;
        Ok(())
    }

    /// The part that is not filled yet.
    pub fn room(&mut self) -> &mut [u8] {
        &mut self.bytes.as_deref_mut().unwrap_or_default()[self.length..]
    }

    /// Adds `bytes`, for which there must be room.
    pub fn append(&mut self, bytes: &[u8]) {
        self.room()[..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    /// The header and the coded bytes.
    ///
    /// # Panics
    /// If the block has not been encoded.
    pub fn encoded(&self) -> (BlockHeader, &[u8]) {
        let header = self.header.expect("the block has been encoded");
        let stored = &self.bytes.as_deref().unwrap_or_default()[..self.length];
        (header, if header.codec == Codec::Cat { stored } else { &self.coded })
    }
}

impl BlockEncoder {
    /// Encodes `block`, which must not be empty. After a failure it can be encoded again.
    pub fn encode(&mut self, block: &mut Block, effort: Effort, progress: Progress) -> Result<()> {
        let header = self.keep_smallest(block, effort, progress).map_err(|error| match error {
            DecodeError::Interrupted => Error::cancelled(),
            _ => out_of_memory(),
        })?;
        block.header = Some(header);
        Ok(())
    }

    fn keep_smallest(
        &mut self,
        block: &mut Block,
        effort: Effort,
        progress: Progress,
    ) -> Result<BlockHeader, DecodeError> {
        let bytes = &mut block.bytes.as_deref_mut().unwrap_or_default()[..block.length];
        let length = bytes.len() as u32;
        let stored = BlockHeader {
            codec: Codec::Cat,
            filter: Filter::NONE,
            length,
            coded_length: length,
            checksum: checksum(bytes, block.seed),
        };
        let is_slow = block.choice != [Codec::Zstd] || effort == Effort::Thorough;
        if block.choice == [Codec::Cat] || (is_slow && self.is_incompressible(bytes)?) {
            progress.advance(bytes.len())?;
            return Ok(stored);
        }
        let filtered = Filtered::apply(bytes, block.choice)?;
        let choice = if filtered.is_program { only(Codec::Lzmix) } else { block.choice };
        let mut best = stored;
        let mut try_codecs = || {
            let choice = sample::narrow(choice, bytes, &mut self.encoder, &mut self.trial)?;
            for (number, &codec) in choice.iter().enumerate() {
                // The first codec is the slowest, so only that codec reports progress.
                let (coded, progress) = if number == 0 {
                    (&mut block.coded, progress)
                } else {
                    (&mut self.trial, Progress::UNWATCHED)
                };
                self.encoder.encode(codec, effort, bytes, coded, progress)?;
                coded.splice(..0, filtered.table.iter().copied());
                let (filter, coded_length) = (filtered.filter, coded.len() as u32);
                let tried = BlockHeader { codec, filter, coded_length, ..stored };
                if coded_length < best.coded_length && tried.memory() <= limits::DECODER_MEMORY {
                    best = tried;
                    if number > 0 {
                        std::mem::swap(&mut block.coded, &mut self.trial);
                    }
                }
            }
            Ok(best)
        };
        let outcome = try_codecs();
        if outcome.is_err() || outcome == Ok(stored) {
            filtered.undo(bytes);
        }
        outcome
    }

    /// Whether the slow codecs can be skipped: the bytes look random, and zstd finds no repeats.
    fn is_incompressible(&mut self, bytes: &[u8]) -> Result<bool, DecodeError> {
        let is_noise = bytes.len() >= MIN_PROBED
            && sniff::samples(bytes)
                .filter(|sample| sample.len() >= sniff::MIN_SAMPLE)
                .all(sniff::looks_random);
        if !is_noise {
            return Ok(false);
        }
        let trial = &mut self.trial;
        self.encoder.encode(Codec::Zstd, Effort::Fast, bytes, trial, Progress::UNWATCHED)?;
        Ok(trial.len() > bytes.len() - bytes.len() / NEGLIGIBLE_SAVING)
    }
}
