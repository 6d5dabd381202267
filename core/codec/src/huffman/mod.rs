//! `huffman`: a Huffman code for single bytes, so that frequent bytes take fewer bits.
//!
//! A coded block holds the width of the table's length fields, the code table, and the data.
//! [`encode`] and [`decode`] write and read that layout. A [`Codebook`] builds a code and writes
//! with it, and a [`Decoder`] reads any prefix code. The packer's Huffman file formats use these
//! two types as well.
#![forbid(unsafe_code)]

mod codebook;
mod decoder;

pub use codebook::{Code, Codebook, count};
pub use decoder::Decoder;

use alloc::vec::Vec;

use crate::bits::{BitWriter, take};
use crate::error::DecodeError;
use crate::progress::Progress;

/// Appends the coded form of `data` to `coded`.
pub fn encode(data: &[u8], coded: &mut Vec<u8>) {
    let mut counts = [0; 256];
    count(data, &mut counts);
    let book = Codebook::new(&counts);
    let mut writer = BitWriter::appending_to(core::mem::take(coded));
    writer.put(length_width(book.codes()), 8);
    write_table(book.codes(), &mut writer);
    book.encode(data, &mut writer);
    *coded = writer.finish();
}

/// How many bits are needed to store any code length minus one.
fn length_width(codes: &[Code]) -> u32 {
    codes.iter().map(|code| code.length).max().unwrap_or(1).next_power_of_two().ilog2()
}

fn write_table(codes: &[Code], writer: &mut BitWriter) {
    let width = length_width(codes);
    writer.put(codes.len() as u32 % 256, 8);
    for code in codes {
        writer.put(code.symbol.into(), 8);
        writer.put(code.length - 1, width);
    }
    for code in codes {
        writer.put(code.bits, code.length);
    }
    writer.align();
}

/// Decodes a block of exactly `out.len()` bytes.
#[inline(never)]
pub fn decode(coded: &[u8], out: &mut [u8], progress: Progress) -> Result<(), DecodeError> {
    let [width @ ..=8, count, ..] = *coded else { return Err(DecodeError::Damaged) };
    let width = usize::from(width);
    let count = if count == 0 { 256 } else { usize::from(count) };
    let mut decoder = Decoder::new()?;
    // Two bit positions: in the list of symbols and lengths, and in the codes that follow it.
    let mut entry = 16;
    let mut position = entry + count * (8 + width);
    for _ in 0..count {
        let symbol = take(coded, &mut entry, 8) as u8;
        let length = take(coded, &mut entry, width) + 1;
        decoder.add(symbol, (0..length).map(|_| take(coded, &mut position, 1) == 1))?;
    }
    position = position.next_multiple_of(8);
    decoder.prepare();
    if decoder.decode(coded, &mut position, 8 * coded.len(), out)? == out.len() {
        progress.advance(out.len())
    } else {
        Err(DecodeError::Damaged)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(coded: &[u8], out: &mut [u8]) -> Result<(), DecodeError> {
        super::decode(coded, out, Progress::UNWATCHED)
    }

    const VECTOR: [u8; 8] = [0x04, 0x00, 0x40, 0x60, 0x20, 0x0e, 0xbb, 0x00];

    #[test]
    fn the_code_table_matches_the_vector() {
        let codes = [(0, 0b10, 2), (1, 0b111, 3), (2, 0b0, 1), (3, 0b110, 3)]
            .map(|(symbol, bits, length)| Code { symbol, bits, length });
        let mut writer = BitWriter::default();
        write_table(&codes, &mut writer);
        assert_eq!(length_width(&codes), 2);
        assert_eq!(writer.finish(), VECTOR);
    }

    #[test]
    fn a_code_that_is_not_canonical_decodes() {
        let mut out = [9; 5];
        decode(&[&[2], &VECTOR[..], &[0b1011_1011, 0b0000_0000]].concat(), &mut out).unwrap();
        assert_eq!(out, [0, 1, 2, 3, 2]);
    }

    #[test]
    fn an_incomplete_code_of_256_bits_decodes() {
        let block = [&[8, 1, b'x', 255][..], &[0xaa; 32], &[0xaa; 64]].concat();
        let mut out = [0; 2];
        decode(&block, &mut out).unwrap();
        assert_eq!(&out, b"xx");
        assert_eq!(decode(&block, &mut [0; 3]), Err(DecodeError::Damaged));
    }

    #[test]
    fn a_code_that_is_a_prefix_of_another_is_refused() {
        // Symbol 0 is `1`, and symbol 1 is `10`.
        assert_eq!(
            decode(&[1, 2, 0, 0b0000_0000, 0b1111_0000, 0xff], &mut [0; 1]),
            Err(DecodeError::Damaged)
        );
    }
}
