//! The `tree` format: one bit stream with the code tree and then the data, and a trailer.
//!
//! The tree is in pre-order: a 0 for a branch, and a 1 and eight bits of symbol for a leaf.

use pack_core::codec::bits::{BitWriter, take};

use super::data::{BitOrder, FirstPass, read_data, read_preorder};
use crate::error::{Error, Result};
use crate::single::Sink;
use crate::single::source::Source;

/// The trailer holds the count of padding bits, a checksum, and the end mark.
const TRAILER_LENGTH: usize = 1 + CHECKSUM_LENGTH + END_MARK.len();
const CHECKSUM_LENGTH: usize = 4;
const END_MARK: &[u8] = b"end";

/// The length in bytes of the largest tree, which has 255 branches and 256 leaves.
const MAX_TREE_LENGTH: usize = (255 + 9 * 256usize).div_ceil(8);

struct Trailer {
    padding_bits: u8,
    checksum: [u8; CHECKSUM_LENGTH],
}

pub fn write(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let first_pass = FirstPass::of(source)?;
    let mut writer = BitWriter::default();
    for node in first_pass.book.preorder() {
        writer.put(node.is_some().into(), 1);
        if let Some(symbol) = node {
            writer.put(symbol.into(), 8);
        }
    }
    let padding_bits = first_pass.write_data(writer, BitOrder::HighFirst, source, sink)?;
    let checksum = &first_pass.checksum.to_le_bytes()[..CHECKSUM_LENGTH];
    sink.put(&[&[padding_bits], checksum, END_MARK].concat())
}

pub fn has_end_mark(source: &mut Source) -> Result<bool> {
    Ok(read_trailer(source)?.is_some())
}

fn read_trailer(source: &mut Source) -> Result<Option<Trailer>> {
    let marked = source.tail::<TRAILER_LENGTH>()?.filter(|tail| tail.ends_with(END_MARK));
    Ok(match marked {
        Some([padding_bits @ 0..8, checksum @ .., _, _, _]) => {
            Some(Trailer { padding_bits, checksum })
        }
        _ => None,
    })
}

pub fn read(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let Some(trailer) = read_trailer(source)? else {
        let why = "it is incomplete, or not a tree file with an end mark";
        return Err(Error::cannot("read", source.path(), why));
    };
    let stream_length = source.make_seekable()? - TRAILER_LENGTH as u64;
    let end = (8 * stream_length).saturating_sub(trailer.padding_bits.into());
    let tree = source.peek(MAX_TREE_LENGTH)?;
    let mut position = 0;
    let decoder = read_preorder(|| {
        let is_leaf = take(tree, &mut position, 1) == 1;
        Ok(is_leaf.then(|| take(tree, &mut position, 8) as u8))
    });
    let decoder = decoder.map_err(|error| source.error(error))?;
    if position as u64 > end {
        return Err(source.damaged());
    }
    let checksum = read_data(decoder, position, end, BitOrder::HighFirst, source, sink)?;
    if checksum.to_le_bytes().starts_with(&trailer.checksum) {
        Ok(())
    } else {
        Err(source.damaged())
    }
}
