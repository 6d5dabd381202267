//! The Huffman containers `hz`, `tree` and `huf`: one code for the whole file, stored three ways.

use std::io::BufRead;

use serde_json::{Map, Value, json};
use xxhash_rust::xxh64::Xxh64;

use super::{Sink, Source};
use crate::codec::Fault;
use crate::codec::bits::{BitWriter, take};
use crate::codec::huffman::{Codebook, Decoder, count};
use crate::format::Flaw;
use crate::message::{Message, Result};

/// How our own `huf` files start.
pub const HUF_START: &[u8] = b"{\"codes\":";

/// A `tree` file ends with the count of padding bits, four bytes of checksum, and this.
const TREE_MARK: [u8; 3] = *b"end";
const TREE_TRAILER: usize = 5 + TREE_MARK.len();

/// Bytes in the longest tree, and in the longest JSON header that is read.
const LONGEST_TREE: usize = (255 + 9 * 256usize).div_ceil(8);
const LONGEST_JSON: usize = 128 << 10;

/// Which end of each byte its bits start from.
#[derive(Clone, Copy, PartialEq)]
enum First {
    High,
    Low,
}

impl First {
    /// Converts to or from the core's order.
    fn arrange(self, bytes: &mut [u8]) {
        if self == Self::Low {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
}

/// What a first pass over the input has found.
struct Survey {
    book: Codebook,
    data_bits: u64,
    checksum: u64,
}

impl Survey {
    fn of(source: &mut Source) -> Result<Self> {
        let (mut counts, mut hash) = ([0; 256], Xxh64::new(0));
        source.make_seekable()?;
        source.each_step(|bytes| {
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

    /// Writes what `writer` holds and then the data. Returns the bits that pad the last byte.
    fn write_data(
        &self,
        mut writer: BitWriter,
        first: First,
        source: &mut Source,
        sink: &mut Sink,
    ) -> Result<u8> {
        let mut hash = Xxh64::new(0);
        let mut flush = |bytes: &mut Vec<u8>| {
            first.arrange(bytes);
            sink.put(bytes).map(|()| bytes.clear())
        };
        source.each_step(|bytes| {
            hash.update(bytes);
            self.book.encode(bytes, &mut writer);
            flush(&mut writer.bytes)
        })?;
        if hash.digest() != self.checksum {
            return Err(Message::new("cannot compress \"%\": it changed while it was being read")
                .path(source.path()));
        }
        let padding = writer.align();
        flush(&mut writer.bytes).map(|()| padding)
    }
}

/// Decodes the bits from `start` to `end`, which must end with a code. Returns the data's checksum.
fn read_data(
    mut decoder: Decoder,
    (start, end): (usize, u64),
    first: First,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<u64> {
    decoder.prepare();
    let (mut arranged, mut hash) = (Vec::new(), Xxh64::new(0));
    let decode = |input: &[u8], position: &mut usize, end, out: &mut [u8]| {
        input.clone_into(&mut arranged);
        first.arrange(&mut arranged);
        decoder.decode(&arranged, position, end, out)
    };
    let left = source.decode_bits(start, Some(end), decode, |bytes| {
        hash.update(bytes);
        sink.put(bytes)
    })?;
    if left == 0 { Ok(hash.digest()) } else { Err(source.flaw(Flaw::Damaged)) }
}

/// Builds a decoder from a tree in pre-order: `next` gives a leaf's symbol, or nothing for a
/// branch.
fn read_preorder(
    mut next: impl FnMut() -> std::result::Result<Option<u8>, Fault>,
) -> std::result::Result<Decoder, Fault> {
    let mut decoder = Decoder::new()?;
    let mut path = Vec::new();
    // 256 leaves, and one more should a tool give its dummy a used symbol.
    for _ in 0..2 * 257 {
        let Some(symbol) = next()? else {
            path.push(false);
            continue;
        };
        decoder.add(symbol, path.iter().copied())?;
        while path.pop_if(|went_right| *went_right).is_some() {}
        match path.last_mut() {
            Some(turn) => *turn = true,
            None => return Ok(decoder),
        }
    }
    Err(Fault::Damaged)
}

fn expect_end(source: &mut Source) -> Result<()> {
    if source.peek(1)?.is_empty() { Ok(()) } else { Err(source.flaw(Flaw::Damaged)) }
}

pub fn write_hz(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let survey = Survey::of(source)?;
    let mut shape = BitWriter::default();
    survey.book.preorder().for_each(|node| shape.put(node.is_none().into(), 1));
    let mut shape = shape.finish();
    First::Low.arrange(&mut shape);
    let leaves: Vec<u8> = survey.book.preorder().flatten().collect();
    let last_bits = (survey.data_bits.wrapping_sub(1) % 8 + 1) as u8;
    sink.put(
        &[
            &b"HZ"[..],
            &[shape.len() as u8],
            &shape,
            &leaves,
            &survey.data_bits.div_ceil(8).to_le_bytes(),
            &[last_bits],
        ]
        .concat(),
    )?;
    survey.write_data(BitWriter::default(), First::Low, source, sink).map(drop)
}

pub fn read_hz(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let [b'H', b'Z', shape_size] = source.exactly(3)?[..] else {
        return Err(source.flaw(Flaw::Damaged));
    };
    let shape = source.exactly(shape_size.into())?;
    let mut branches = shape.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
    let (ahead, mut leaves) = (source.peek(257)?, 0);
    let decoder = read_preorder(|| {
        if branches.next().ok_or(Fault::Damaged)? {
            return Ok(None);
        }
        leaves += 1;
        ahead.get(leaves - 1).copied().map(Some).ok_or(Fault::Damaged)
    })
    .map_err(|fault| source.flaw(fault))?;
    source.consume(leaves);
    let fields = source.exactly(9)?;
    let bits = fields.split_first_chunk().and_then(|(size, last)| {
        let unused = 8u8.checked_sub(last[0])? % 8;
        Some(u64::from_le_bytes(*size).checked_mul(8)?.saturating_sub(unused.into()))
    });
    read_data(
        decoder,
        (0, bits.ok_or_else(|| source.flaw(Flaw::Damaged))?),
        First::Low,
        source,
        sink,
    )?;
    expect_end(source)
}

pub fn write_tree(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let survey = Survey::of(source)?;
    let mut writer = BitWriter::default();
    for node in survey.book.preorder() {
        match node {
            Some(symbol) => writer.put(256 | u32::from(symbol), 9),
            None => writer.put(0, 1),
        }
    }
    let padding = survey.write_data(writer, First::High, source, sink)?;
    sink.put(&[&[padding][..], &survey.checksum.to_le_bytes()[..4], &TREE_MARK].concat())
}

pub fn has_tree_mark(source: &mut Source) -> Result<bool> {
    Ok(source
        .tail::<TREE_TRAILER>()?
        .is_some_and(|trailer| trailer[0] < 8 && trailer.ends_with(&TREE_MARK)))
}

pub fn read_tree(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let (true, Some([padding, checksum @ .., _, _, _])) =
        (has_tree_mark(source)?, source.tail::<TREE_TRAILER>()?)
    else {
        return Err(Message::new(
            "cannot read \"%\": it is incomplete, or not a tree file with an end mark",
        )
        .path(source.path()));
    };
    let end = (8 * (source.make_seekable()? - TREE_TRAILER as u64)).saturating_sub(padding.into());
    let (ahead, mut position) = (source.peek(LONGEST_TREE)?, 0);
    let decoder = read_preorder(|| {
        Ok((take(ahead, &mut position, 1) == 1).then(|| take(ahead, &mut position, 8) as u8))
    });
    let decoder = decoder.map_err(|fault| source.flaw(fault))?;
    if position as u64 <= end
        && read_data(decoder, (position, end), First::High, source, sink)?.to_le_bytes()[..4]
            == checksum
    {
        Ok(())
    } else {
        Err(source.flaw(Flaw::Damaged))
    }
}

pub fn write_huf(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let survey = Survey::of(source)?;
    let digits = |bits: u32, width: usize| Value::from(format!("{bits:0width$b}"));
    let codes: Map<_, _> = survey
        .book
        .codes()
        .iter()
        .map(|code| (code.symbol.to_string(), digits(code.bits, code.length as usize)))
        .collect();
    sink.put(json!({ "codes": codes, "bits": survey.data_bits }).to_string().as_bytes())?;
    survey.write_data(BitWriter::default(), First::High, source, sink).map(drop)
}

pub fn read_huf(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let mut values =
        serde_json::Deserializer::from_slice(source.peek(LONGEST_JSON)?).into_iter::<Value>();
    let (header, length) = (values.next().and_then(|value| value.ok()), values.byte_offset());
    let Some((decoder, bits)) = header.as_ref().and_then(parse_huf) else {
        return Err(Message::new(
            "cannot read \"%\": it does not start with the JSON of a huf file",
        )
        .path(source.path()));
    };
    source.consume(length);
    read_data(decoder, (0, bits), First::High, source, sink)?;
    expect_end(source)
}

fn parse_huf(header: &Value) -> Option<(Decoder, u64)> {
    let mut decoder = Decoder::new().ok()?;
    for (symbol, code) in header["codes"].as_object()? {
        let code = code.as_str().filter(|code| {
            code.len() <= 256 && code.bytes().all(|digit| matches!(digit, b'0' | b'1'))
        })?;
        decoder.add(symbol.parse().ok()?, code.bytes().map(|digit| digit == b'1')).ok()?;
    }
    Some((decoder, header["bits"].as_u64()?))
}
