//! A *frame* is a single compressed file, without a stub or an index.
//!
//! It consists of the codec's ID byte, a version, the blocks (each after its header), an end mark,
//! and padding.

use alloc::vec::Vec;

use super::block::{BlockHeader, Decoders};
use super::limits;
use crate::codec::{Buffer, Codec, DecodeError, Progress};
use crate::message::{Message, Result};

pub const VERSION: u8 = 1;

/// The end mark, in the place of the next block's ID byte.
pub const END: u8 = 0;

/// Frames are padded with zeros to this length, because decompress.sh treats a shorter file as
/// uncompressed.
pub const MIN_LENGTH: u64 = 32;

/// Reads up to the buffer's length. Returns the number of bytes read, which is 0 at the end.
pub type Source<'a> = &'a mut (dyn FnMut(&mut [u8]) -> Result<usize> + Send);

pub struct FrameReader<'a> {
    source: Source<'a>,
    name: &'a [u8],
    consumed: u64,
    /// Decoded bytes so far. This seeds each block's checksum, so that swapped blocks are detected.
    position: u64,
}

/// A block that has been read and not yet decoded.
pub struct CodedBlock {
    pub header: BlockHeader,
    coded: Buffer<u8>,
    position: u64,
}

impl<'a> FrameReader<'a> {
    pub fn new(source: Source<'a>, name: &'a [u8]) -> Result<Self> {
        let mut reader = Self { source, name, consumed: 0, position: 0 };
        let mut start = [0; 2];
        reader.fill(&mut start)?;
        match (Codec::from_id(start[0]), start[1]) {
            (Some(_), VERSION) => Ok(reader),
            _ => Err(Message::undecodable(name, DecodeError::TooNew)),
        }
    }

    /// The next block, or `None` after a valid end of the frame.
    pub fn next_block(&mut self) -> Result<Option<CodedBlock>> {
        let mut header = [0; BlockHeader::SIZE];
        self.fill(&mut header[..1])?;
        if header[0] == END {
            return self.finish().map(|()| None);
        }
        self.fill(&mut header[1..])?;
        let undecodable = |error| Message::undecodable(self.name, error);
        let header = BlockHeader::parse(&header, limits::BLOCK).map_err(undecodable)?;
        let mut coded = Buffer::zeroed(header.coded_length as usize).map_err(undecodable)?;
        self.fill(&mut coded)?;
        let position = self.position;
        self.position += u64::from(header.length);
        Ok(Some(CodedBlock { header, coded, position }))
    }

    fn finish(&mut self) -> Result<()> {
        let mut total = [0; 8];
        self.fill(&mut total)?;
        let mut padding = [0; MIN_LENGTH as usize];
        self.fill(&mut padding[..MIN_LENGTH.saturating_sub(self.consumed) as usize])?;
        let intact =
            u64::from_le_bytes(total) == self.position && padding == [0; MIN_LENGTH as usize];
        if intact && (self.source)(&mut [0])? == 0 {
            Ok(())
        } else {
            Err(Message::undecodable(self.name, DecodeError::Damaged))
        }
    }

    fn fill(&mut self, mut buffer: &mut [u8]) -> Result<()> {
        self.consumed += buffer.len() as u64;
        while !buffer.is_empty() {
            match (self.source)(buffer)? {
                0 => {
                    return Err(Message::new("cannot read \"%\": it is incomplete").name(self.name));
                }
                count => buffer = &mut buffer[count..],
            }
        }
        Ok(())
    }
}

impl CodedBlock {
    /// Decodes and checks the block. `buffer` is reused from one block to the next.
    pub fn decode<'a>(
        &self,
        decoders: Decoders,
        buffer: &'a mut Option<Buffer<u8>>,
        progress: Progress,
    ) -> core::result::Result<&'a [u8], DecodeError> {
        let length = self.header.length as usize;
        let out = Buffer::at_least(buffer, length)?;
        self.header.decode(decoders, &self.coded, &mut out[..length], self.position, progress)?;
        Ok(&out[..length])
    }
}

/// What follows the last block of a frame that has `written` bytes so far and decodes to `total`.
pub fn ending(written: u64, total: u64) -> Vec<u8> {
    let mut ending = [&[END][..], &total.to_le_bytes()].concat();
    ending.resize(ending.len().max(MIN_LENGTH.saturating_sub(written) as usize), 0);
    ending
}
