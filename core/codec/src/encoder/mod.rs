//! Encodes a block with any codec.
//!
//! The encoders that need a C library are in this module, so that the stub never links them:
//! `zstd`, and `sort`, which does the suffix sorting for `bwt`. The main type is [`Encoder`].
#![forbid(unsafe_code)]

mod sort;
#[cfg(test)]
mod tests;
mod zstd;

use alloc::vec::Vec;

use super::effort::Effort;
use super::error::DecodeError;
use super::progress::Progress;
use super::registry::Codec;
use super::{bwt, cm, cm2, huffman, lz77, lzmix, lzw};

/// One thread's encoders, with the tables that they keep between blocks.
#[derive(Default)]
pub struct Encoder {
    zstd: zstd::Compressor,
}

impl Encoder {
    /// Replaces `coded` with the coded form of `data`, which must not be empty.
    pub fn encode(
        &mut self,
        codec: Codec,
        effort: Effort,
        data: &[u8],
        coded: &mut Vec<u8>,
        progress: Progress,
    ) -> Result<(), DecodeError> {
        coded.clear();
        coded.try_reserve(data.len()).map_err(|_| DecodeError::OutOfMemory)?;
        match codec {
            Codec::Cat => coded.extend_from_slice(data),
            Codec::Cm => return cm::encode(data, coded, effort, progress),
            Codec::Cm2 => return cm2::encode(data, coded, progress),
            Codec::Lzmix => return lzmix::encode(data, coded, effort, progress),
            Codec::Bwt => bwt::encode(data, coded, sort::sort)?,
            Codec::Zstd => self.zstd.encode(data, coded, effort)?,
            Codec::Huffman => huffman::encode(data, coded),
            Codec::Lzw => lzw::encode(data, coded),
            Codec::Lz77 => lz77::encode(data, coded),
        }
        progress.advance(data.len())
    }
}

impl Codec {
    /// The approximate memory needed to encode `length` bytes, not counting the input and output.
    pub fn encoding_memory(self, effort: Effort, length: usize) -> usize {
        match (self, effort) {
            (Self::Zstd, Effort::Thorough) => (32 * length).min(200 << 20),
            (Self::Zstd, _) => 8 << 20,
            (Self::Lzmix, _) => lzmix::encoding_memory(length),
            (Self::Bwt, _) => 7 * length,
            _ => self.working_memory(length),
        }
    }
}
