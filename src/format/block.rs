//! Blocks: the unit of coding, of checking and of parallel work.

use super::{Flaw, checksum, limits};
use crate::codec::{Codec, Filter, Progress};

/// All that is needed to decode a block and to check it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct BlockHeader {
    pub codec: Codec,
    pub filter: Filter,
    pub length: u32,
    pub coded_length: u32,
    /// Of the decoded bytes.
    pub checksum: u64,
}

impl BlockHeader {
    pub const SIZE: usize = 18;

    /// Reads a header whose block may hold up to `max_length` bytes.
    #[inline(never)]
    pub fn parse(bytes: &[u8; Self::SIZE], max_length: usize) -> Result<Self, Flaw> {
        let [codec, filter, a, b, c, d, e, f, g, h, checksum @ ..] = *bytes;
        let header = Self {
            codec: Codec::from_id(codec).ok_or(Flaw::TooNew)?,
            filter: Filter::from_byte(filter).ok_or(Flaw::TooNew)?,
            length: u32::from_le_bytes([a, b, c, d]),
            coded_length: u32::from_le_bytes([e, f, g, h]),
            checksum: u64::from_le_bytes(checksum),
        };
        if header.length == 0 || header.coded_length > header.length {
            return Err(Flaw::Damaged);
        }
        if header.length as usize > max_length || header.memory() > limits::DECODER_MEMORY {
            return Err(Flaw::PastLimit);
        }
        Ok(header)
    }

    #[cfg(feature = "packer")]
    pub fn to_bytes(self) -> Vec<u8> {
        let lengths = [self.length.to_le_bytes(), self.coded_length.to_le_bytes()];
        [
            &[self.codec.id(), self.filter.to_byte()],
            lengths.as_flattened(),
            &self.checksum.to_le_bytes(),
        ]
        .concat()
    }

    /// What decoding takes: input, output and tables.
    #[inline(never)]
    pub fn memory(&self) -> usize {
        let length = self.length as usize;
        length + self.coded_length as usize + self.codec.working_memory(length)
    }

    /// Decodes `coded` into `out`, which has the block's length, and checks it.
    pub fn decode(
        &self,
        coded: &[u8],
        out: &mut [u8],
        seed: u64,
        progress: Progress,
    ) -> Result<(), Flaw> {
        self.codec.decode(coded, out, progress)?;
        // Stored blocks have no filter, so a stub without codecs needs none.
        if crate::BUILT.has_a_codec() {
            self.filter.undo(out);
        }
        if checksum(out, seed) == self.checksum { Ok(()) } else { Err(Flaw::Damaged) }
    }
}
