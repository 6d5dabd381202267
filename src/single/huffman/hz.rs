//! The `hz` format: the code tree's shape, its leaves, the data's length, and the data.

use std::io::BufRead;

use pack_core::codec::DecodeError;
use pack_core::codec::bits::BitWriter;

use super::data::{BitOrder, FirstPass, MAX_LEAVES, read_data, read_preorder};
use crate::error::Result;
use crate::single::Sink;
use crate::single::source::Source;

pub const MAGIC: &[u8] = b"HZ";

pub fn write(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let first_pass = FirstPass::of(source)?;
    // A bit for each node in pre-order, set for a branch.
    let mut shape = BitWriter::default();
    first_pass.book.preorder().for_each(|node| shape.put(node.is_none().into(), 1));
    let mut shape = shape.finish();
    BitOrder::LowFirst.convert(&mut shape);
    let leaves: Vec<u8> = first_pass.book.preorder().flatten().collect();
    let data_length = first_pass.data_bits.div_ceil(8).to_le_bytes();
    let bits_in_last_byte = match first_pass.data_bits % 8 {
        0 => 8,
        bits => bits as u8,
    };
    let header = [MAGIC, &[shape.len() as u8], &shape, &leaves, &data_length, &[bits_in_last_byte]];
    sink.put(&header.concat())?;
    first_pass.write_data(BitWriter::default(), BitOrder::LowFirst, source, sink).map(drop)
}

pub fn read(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let start = source.read_bytes(MAGIC.len() + 1)?;
    let Some(&[shape_length]) = start.strip_prefix(MAGIC) else { return Err(source.damaged()) };
    let shape = source.read_bytes(shape_length.into())?;
    let mut is_branch = shape.iter().flat_map(|byte| (0..8).map(move |bit| (byte >> bit) & 1 == 1));
    let leaves = source.peek(MAX_LEAVES)?;
    let mut leaves_taken = 0;
    let decoder = read_preorder(|| {
        if is_branch.next().ok_or(DecodeError::Damaged)? {
            return Ok(None);
        }
        let symbol = *leaves.get(leaves_taken).ok_or(DecodeError::Damaged)?;
        leaves_taken += 1;
        Ok(Some(symbol))
    });
    let decoder = decoder.map_err(|error| source.error(error))?;
    source.consume(leaves_taken);
    let bits =
        data_bits(&source.read_bytes(size_of::<u64>() + 1)?).ok_or_else(|| source.damaged())?;
    read_data(decoder, 0, bits, BitOrder::LowFirst, source, sink)?;
    source.expect_end()
}

/// The data's length in bits, computed from its length in bytes and the number of bits used in the
/// last byte.
fn data_bits(fields: &[u8]) -> Option<u64> {
    let (length, &[bits_in_last_byte]) = fields.split_first_chunk()? else { return None };
    let unused = 8u8.checked_sub(bits_in_last_byte)? % 8;
    Some(u64::from_le_bytes(*length).checked_mul(8)?.saturating_sub(unused.into()))
}
