//! What the three Huffman formats share: building the code, and writing and reading the coded data.

use pack_core::codec::DecodeError;
use pack_core::codec::bits::BitWriter;
use pack_core::codec::huffman::{Codebook, Decoder, count};
use xxhash_rust::xxh64::Xxh64;

use crate::error::{Error, Result};
use crate::single::Sink;
use crate::single::source::Source;

/// One leaf for each byte value, and one more in case a tool gives its dummy leaf a symbol that is
/// in use.
pub const MAX_LEAVES: usize = 257;

/// Which end of each byte its bits start from.
#[derive(Clone, Copy, PartialEq)]
pub enum BitOrder {
    HighFirst,
    LowFirst,
}

impl BitOrder {
    /// Converts to or from the codec's order, which is high first.
    pub fn convert(self, bytes: &mut [u8]) {
        if self == Self::LowFirst {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
}

/// What the first pass over the input has found.
pub struct FirstPass {
    pub book: Codebook,
    pub data_bits: u64,
    pub checksum: u64,
}

impl FirstPass {
    pub fn of(source: &mut Source) -> Result<Self> {
        let (mut counts, mut hash) = ([0; 256], Xxh64::new(0));
        source.make_seekable()?;
        source.each_chunk(|bytes| {
            count(bytes, &mut counts);
            hash.update(bytes);
            Ok(())
        })?;
        source.restart()?;
        let book = Codebook::new(&counts);
        let data_bits = book
            .codes()
            .iter()
            .map(|code| counts[usize::from(code.symbol)] * u64::from(code.length))
            .sum();
        Ok(Self { book, data_bits, checksum: hash.digest() })
    }

    /// Writes the bits that `writer` already holds, and then the coded data. Returns the number of
    /// padding bits in the last byte.
    pub fn write_data(
        &self,
        mut writer: BitWriter,
        order: BitOrder,
        source: &mut Source,
        sink: &mut Sink,
    ) -> Result<u8> {
        let mut hash = Xxh64::new(0);
        let mut flush = |bytes: &mut Vec<u8>| {
            order.convert(bytes);
            sink.put(bytes).map(|()| bytes.clear())
        };
        source.each_chunk(|bytes| {
            hash.update(bytes);
            self.book.encode(bytes, &mut writer);
            flush(&mut writer.bytes)
        })?;
        if hash.digest() != self.checksum {
            return Err(Error::cannot(
                "compress",
                source.path(),
                "it changed while it was being read",
            ));
        }
        let padding = writer.align();
        flush(&mut writer.bytes).map(|()| padding)
    }
}

/// Decodes the bits from `start` to `end`. The last code must end exactly at `end`. Returns the
/// checksum of the decoded data.
pub fn read_data(
    mut decoder: Decoder,
    start: usize,
    end: u64,
    order: BitOrder,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<u64> {
    decoder.prepare();
    let (mut converted, mut hash) = (Vec::new(), Xxh64::new(0));
    let decode = |input: &[u8], position: &mut usize, end, out: &mut [u8]| {
        input.clone_into(&mut converted);
        order.convert(&mut converted);
        decoder.decode(&converted, position, end, out)
    };
    let left = source.decode_bits(start, Some(end), decode, |bytes| {
        hash.update(bytes);
        sink.put(bytes)
    })?;
    if left == 0 { Ok(hash.digest()) } else { Err(source.damaged()) }
}

/// Builds a decoder from a tree in pre-order. `next` returns a leaf's symbol, or `None` for a
/// branch.
pub fn read_preorder(
    mut next: impl FnMut() -> Result<Option<u8>, DecodeError>,
) -> Result<Decoder, DecodeError> {
    let mut decoder = Decoder::new()?;
    // The path from the root to the next node: `true` for each turn to the right.
    let mut path = Vec::new();
    for _ in 0..2 * MAX_LEAVES {
        let Some(symbol) = next()? else {
            path.push(false);
            continue;
        };
        decoder.add(symbol, path.iter().copied())?;
        // Back up to the nearest branch whose right side is still to come.
        while path.pop_if(|went_right| *went_right).is_some() {}
        match path.last_mut() {
            Some(turn) => *turn = true,
            None => return Ok(decoder),
        }
    }
    Err(DecodeError::Damaged)
}
