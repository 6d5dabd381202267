//! The `huf` format: JSON with each symbol's code and the number of bits, and then the data.

use std::io::BufRead;

use pack_core::codec::bits::BitWriter;
use pack_core::codec::huffman::Decoder;
use serde_json::{Map, Value, json};

use super::data::{BitOrder, FirstPass, read_data};
use crate::error::{Error, Result};
use crate::single::Sink;
use crate::single::source::Source;

/// The start of the `huf` files that pack writes.
pub const START: &[u8] = b"{\"codes\":";

/// The maximum length of the JSON header, in bytes.
const MAX_JSON_LENGTH: usize = 128 << 10;

pub fn write(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let first_pass = FirstPass::of(source)?;
    let digits = |bits: u32, width: usize| Value::from(format!("{bits:0width$b}"));
    let codes: Map<_, _> = first_pass
        .book
        .codes()
        .iter()
        .map(|code| (code.symbol.to_string(), digits(code.bits, code.length as usize)))
        .collect();
    sink.put(json!({ "codes": codes, "bits": first_pass.data_bits }).to_string().as_bytes())?;
    first_pass.write_data(BitWriter::default(), BitOrder::HighFirst, source, sink).map(drop)
}

pub fn read(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let mut values =
        serde_json::Deserializer::from_slice(source.peek(MAX_JSON_LENGTH)?).into_iter::<Value>();
    let (header, length) = (values.next().and_then(|value| value.ok()), values.byte_offset());
    let Some((decoder, bits)) = header.as_ref().and_then(parse_header) else {
        let why = "it does not start with the JSON of a huf file";
        return Err(Error::cannot("read", source.path(), why));
    };
    source.consume(length);
    read_data(decoder, 0, bits, BitOrder::HighFirst, source, sink)?;
    source.expect_end()
}

fn parse_header(header: &Value) -> Option<(Decoder, u64)> {
    let mut decoder = Decoder::new().ok()?;
    for (symbol, code) in header["codes"].as_object()? {
        let code = code.as_str().filter(|code| {
            code.len() <= 256 && code.bytes().all(|digit| matches!(digit, b'0' | b'1'))
        })?;
        decoder.add(symbol.parse().ok()?, code.bytes().map(|digit| digit == b'1')).ok()?;
    }
    Some((decoder, header["bits"].as_u64()?))
}
