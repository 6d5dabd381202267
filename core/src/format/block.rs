//! Blocks. Each block is compressed and checked on its own, so threads can decode blocks in
//! parallel.

use alloc::vec::Vec;

use super::checksum::checksum;
use super::limits;
use crate::codec::regions::{self, DecodeRegions};
use crate::codec::{Codec, Decode, DecodeError, Filter, Progress};

/// All that is needed to decode a block and to check it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct BlockHeader {
    pub codec: Codec,
    pub filter: Filter,
    pub length: u32,
    pub coded_length: u32,
    /// The checksum of the decoded bytes.
    pub checksum: u64,
}

pub type UndoFilter = fn(Filter, &mut [u8]);

/// Looks up the decoders that this program has. A stub has only the decoders that its archive uses,
/// and an app may unpack them after it has started.
#[derive(Clone, Copy)]
pub struct Decoders {
    pub for_codec: fn(Codec) -> Option<Decode>,
    pub undo_filter: fn() -> Option<UndoFilter>,
    pub regions: fn() -> Option<DecodeRegions>,
}

impl Decoders {
    pub const ALL: Self = Self {
        for_codec: |codec| Some(codec.decoder()),
        undo_filter: || Some(Filter::undo),
        regions: || Some(regions::decode),
    };
}

impl BlockHeader {
    pub const SIZE: usize = 18;

    /// Reads a header whose block may hold up to `max_length` bytes.
    #[inline(never)]
    pub fn parse(bytes: &[u8; Self::SIZE], max_length: usize) -> Result<Self, DecodeError> {
        let [codec, filter, ref lengths @ .., _, _, _, _, _, _, _, _] = *bytes;
        let lengths = lengths.as_chunks().0;
        let header = Self {
            codec: Codec::from_id(codec).ok_or(DecodeError::TooNew)?,
            filter: Filter::from_byte(filter).ok_or(DecodeError::TooNew)?,
            length: u32::from_le_bytes(lengths[0]),
            coded_length: u32::from_le_bytes(lengths[1]),
            checksum: bytes.last_chunk().copied().map_or(0, u64::from_le_bytes),
        };
        if header.length == 0 || header.coded_length > header.length {
            return Err(DecodeError::Damaged);
        }
        if header.length as usize > max_length || header.memory() > limits::DECODER_MEMORY {
            return Err(DecodeError::PastLimit);
        }
        Ok(header)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        [
            &[self.codec.id(), self.filter.to_byte()][..],
            &self.length.to_le_bytes(),
            &self.coded_length.to_le_bytes(),
            &self.checksum.to_le_bytes(),
        ]
        .concat()
    }

    /// The bytes of memory that decoding needs: input, output and tables.
    #[inline(never)]
    pub fn memory(&self) -> usize {
        let length = self.length as usize;
        length + self.coded_length as usize + self.codec.working_memory(length)
    }

    /// Decodes `coded` into `out`, which has the block's length, and checks it.
    pub fn decode(
        &self,
        decoders: Decoders,
        coded: &[u8],
        out: &mut [u8],
        seed: u64,
        progress: Progress,
    ) -> Result<(), DecodeError> {
        let decode = (decoders.for_codec)(self.codec).ok_or(DecodeError::Damaged)?;
        match (decoders.regions)() {
            Some(regions) if self.filter == Filter::REGIONS => {
                regions(decode, coded, out, progress)
            }
            _ => decode(coded, out, progress),
        }?;
        if let Some(undo) = (decoders.undo_filter)() {
            undo(self.filter, out);
        }
        if checksum(out, seed) == self.checksum { Ok(()) } else { Err(DecodeError::Damaged) }
    }
}
