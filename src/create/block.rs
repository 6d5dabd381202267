//! Encodes one block: filter, try its codecs, keep the smallest.

use super::rule::Choice;
use crate::codec::{Codec, Effort, Encoder, Fault, Filter, Progress, sniff};
use crate::format::block::BlockHeader;
use crate::format::{checksum, limits};
use crate::message::{Message, Result};
use crate::sys::Buffer;

/// A block on its way through. Its buffers serve again for the next.
#[derive(Default)]
pub struct Block {
    bytes: Option<Buffer<u8>>,
    pub length: usize,
    choice: Choice,
    /// What its checksum starts from.
    pub seed: u64,
    coded: Vec<u8>,
    header: Option<BlockHeader>,
}

/// What one thread encodes with.
#[derive(Default)]
pub struct Tools {
    encoder: Encoder,
    trial: Vec<u8>,
}

fn out_of_memory<E>(_: E) -> Message {
    Message::new("cannot compress: out of memory\nhint: try fewer --threads, or a faster preset")
}

/// The number of threads for blocks of `length`, at most `wanted` unless that is 0.
pub fn threads_for(wanted: usize, choice: Choice, effort: Effort, length: usize) -> usize {
    let tables = choice.iter().map(|codec| codec.encoding_memory(effort, length)).sum::<usize>();
    if wanted == 0 {
        crate::sys::resources::affordable_threads(tables + 3 * length)
    } else {
        wanted
    }
}

impl Block {
    /// Empties the block and gives it room for `capacity` bytes.
    pub fn reset(&mut self, choice: Choice, capacity: usize) -> Result<()> {
        Buffer::at_least(&mut self.bytes, capacity).map_err(out_of_memory)?;
        (self.choice, self.length, self.header) = (choice, 0, None);
        Ok(())
    }

    /// The part that is not filled yet.
    pub fn room(&mut self) -> &mut [u8] {
        &mut self.bytes.as_deref_mut().unwrap_or_default()[self.length..]
    }

    /// Encodes the block, which must not be empty.
    pub fn encode(&mut self, tools: &mut Tools, effort: Effort, progress: Progress) -> Result<()> {
        self.header = Some(self.smallest(tools, effort, progress).map_err(out_of_memory)?);
        Ok(())
    }

    fn smallest(
        &mut self,
        tools: &mut Tools,
        effort: Effort,
        progress: Progress,
    ) -> std::result::Result<BlockHeader, Fault> {
        let bytes = &mut self.bytes.as_deref_mut().unwrap_or_default()[..self.length];
        let length = bytes.len() as u32;
        let stored = BlockHeader {
            codec: Codec::Cat,
            filter: Filter::NONE,
            length,
            coded_length: length,
            checksum: checksum(bytes, self.seed),
        };
        let is_quick = self.choice == [Codec::Zstd] && effort != Effort::Thorough;
        if self.choice == [Codec::Cat] || !is_quick && tools.is_incompressible(bytes)? {
            return progress.advance(bytes.len()).map(|()| stored);
        }
        let filter = Filter::for_block(bytes);
        filter.apply(bytes);
        let mut best = stored;
        for (number, &codec) in self.choice.iter().enumerate() {
            // The first codec is the slowest, and stands for the others in the progress bar.
            let (coded, progress) = if number == 0 {
                (&mut self.coded, progress)
            } else {
                (&mut tools.trial, Progress::UNWATCHED)
            };
            tools.encoder.encode(codec, effort, bytes, coded, progress)?;
            let tried = BlockHeader { codec, filter, coded_length: coded.len() as u32, ..stored };
            if tried.coded_length < best.coded_length && tried.memory() <= limits::DECODER_MEMORY {
                best = tried;
                if number > 0 {
                    std::mem::swap(&mut self.coded, &mut tools.trial);
                }
            }
        }
        if best == stored {
            filter.undo(bytes);
        }
        Ok(best)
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

impl Tools {
    /// Whether no slow codec need be tried: the bytes look like noise, and zstd finds no repeats.
    fn is_incompressible(&mut self, bytes: &[u8]) -> std::result::Result<bool, Fault> {
        if !sniff::samples(bytes)
            .filter(|sample| sample.len() >= sniff::SHORTEST_SAMPLE)
            .all(sniff::looks_random)
            || bytes.len() < 1 << 16
        {
            return Ok(false);
        }
        self.encoder.encode(
            Codec::Zstd,
            Effort::Fast,
            bytes,
            &mut self.trial,
            Progress::UNWATCHED,
        )?;
        Ok(self.trial.len() > bytes.len() - bytes.len() / 200)
    }
}
