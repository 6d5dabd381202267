//! Finds where deflate streams start in zip, gzip and PNG data.
//!
//! Only the header right before a stream is read, and the stream itself shows where it ends. So no
//! size or offset has to be trusted. It also does not matter whether a zip file uses zip64 or data
//! descriptors, or has other data before it. A false positive does no harm, because it fails to
//! inflate.

use std::ops::Range;

use memchr::{memchr, memchr3_iter, memmem};
use pack_core::codec::deflate::CUT_LENGTH;

const ZIP_MEMBER: &[u8] = b"PK\x03\x04";
const ZIP_END: &[u8] = b"PK\x05\x06";
/// gzip's magic number, followed by the method byte for deflate.
const GZIP: &[u8] = b"\x1f\x8b\x08";
const PNG: &[u8] = b"\x89PNG\r\n\x1a\n";
const PNG_DATA: &[u8] = b"IDAT";

const DEFLATE: usize = 8;
const MAX_WINDOW_BITS: u8 = 15;

/// The longest name or comment in a gzip header.
const MAX_STRING: usize = 1024;

/// The start of a stream.
pub struct Found {
    pub start: usize,
    pub window_bits: u8,
    /// For a PNG, the parts of the stream. [`CUT_LENGTH`] bytes lie between each two.
    pub chunks: Vec<Range<usize>>,
}

/// Whether a file with these first and last bytes is worth scanning for streams.
pub fn is_container(start: &[u8], end: &[u8]) -> bool {
    [ZIP_MEMBER, GZIP, PNG].iter().any(|magic| start.starts_with(magic))
        || memmem::find(end, ZIP_END).is_some()
}

/// The first stream whose header starts at `from` or later.
pub fn find(bytes: &[u8], from: usize) -> Option<Found> {
    memchr3_iter(ZIP_MEMBER[0], GZIP[0], PNG_DATA[0], bytes.get(from..)?).find_map(|offset| {
        let at = from + offset;
        let header = &bytes[at..];
        if header.starts_with(PNG_DATA) {
            return png_stream(bytes, at);
        }
        let start = at + zip_header_length(header).or_else(|| gzip_header_length(header))?;
        (start < bytes.len()).then(|| Found { start, window_bits: MAX_WINDOW_BITS, chunks: vec![] })
    })
}

fn field(header: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*header.get(at..)?.first_chunk()?).into())
}

fn zip_header_length(header: &[u8]) -> Option<usize> {
    const ENCRYPTED: usize = 1;
    header.strip_prefix(ZIP_MEMBER)?;
    let (flags, method) = (field(header, 6)?, field(header, 8)?);
    let (name, extra) = (field(header, 26)?, field(header, 28)?);
    (flags & ENCRYPTED == 0 && method == DEFLATE).then_some(30 + name + extra)
}

fn gzip_header_length(header: &[u8]) -> Option<usize> {
    const CHECKSUM: u8 = 2;
    const EXTRA: u8 = 4;
    const NAME: u8 = 8;
    const COMMENT: u8 = 16;
    const RESERVED: u8 = 0xe0;
    let flags = *header.strip_prefix(GZIP)?.first().filter(|&flags| flags & RESERVED == 0)?;
    let mut length = 10;
    if flags & EXTRA != 0 {
        length += 2 + field(header, length)?;
    }
    for _ in 0..(flags & (NAME | COMMENT)).count_ones() {
        length += memchr(0, header.get(length..header.len().min(length + MAX_STRING))?)? + 1;
    }
    Some(length + if flags & CHECKSUM != 0 { 2 } else { 0 })
}

/// The zlib stream in a run of IDAT chunks. `at` is the offset of the first chunk's type field.
fn png_stream(bytes: &[u8], at: usize) -> Option<Found> {
    const PRESET_DICTIONARY: u8 = 0x20;
    let data_of = |at: usize| {
        let (length, kind) = bytes.get(at.checked_sub(4)?..at + 4)?.split_first_chunk()?;
        let data = at + 4..at + 4 + u32::from_be_bytes(*length) as usize;
        (kind == PNG_DATA && data.end <= bytes.len()).then_some(data)
    };
    let first = data_of(at)?;
    let header @ [method, flags] = *bytes[first.clone()].first_chunk()?;
    let window_bits = method / 16 + 8;
    let is_zlib = usize::from(method % 16) == DEFLATE
        && window_bits <= MAX_WINDOW_BITS
        && flags & PRESET_DICTIONARY == 0
        && u16::from_be_bytes(header).is_multiple_of(31);
    let start = first.start + header.len();
    let chunks = std::iter::successors(Some(start..first.end), |chunk| {
        data_of(chunk.end + CUT_LENGTH - PNG_DATA.len())
    });
    is_zlib.then(|| Found { start, window_bits, chunks: chunks.collect() })
}
