//! Reads and writes the formats of Unix compress (.Z), bzip2 and zstd.

use std::io::{self, Read, Write};

use pack_core::codec::lzw::{self, MAX_WIDTH, MIN_WIDTH};

use super::Sink;
use super::source::{CHUNK_SIZE, Source};
use crate::error::{Error, Result, cannot};

pub const Z_MAGIC: [u8; 2] = [0x1f, 0x9d];

/// A flag in the third byte, which also holds the maximum code width: the stream may have clear
/// codes.
const Z_HAS_CLEAR: u8 = 0x80;

/// The longest window that zstd writes, with `--long=31`, as a power of two.
const ZSTD_WINDOW_LOG: u32 = 31;

pub fn write_z(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let mut coded = [&Z_MAGIC[..], &[Z_HAS_CLEAR | MAX_WIDTH as u8]].concat();
    let mut encoder = lzw::Encoder::new();
    source.each_chunk(|bytes| {
        encoder.write(bytes, &mut coded);
        sink.put(&coded).map(|()| coded.clear())
    })?;
    encoder.finish(&mut coded);
    sink.put(&coded)
}

pub fn read_z(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let header = source.read_bytes(3)?;
    let width = usize::from(header[2] & !Z_HAS_CLEAR);
    if header[..2] != Z_MAGIC || !(MIN_WIDTH..=MAX_WIDTH).contains(&width) {
        return Err(source.damaged());
    }
    let mut decoder = lzw::Decoder::new(width, header[2] & Z_HAS_CLEAR != 0)
        .map_err(|error| source.error(error))?;
    let left = source.decode_bits(
        0,
        None,
        |input, position, _, out| decoder.decode(input, position, out),
        |bytes| sink.put(bytes),
    )?;
    // A whole byte is left over only if the file is truncated. Truncation exactly between two codes
    // cannot be detected.
    if left < 8 { Ok(()) } else { Err(source.damaged()) }
}

pub fn write_bz2(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let failed = cannot("write", sink.path);
    let mut encoder = bzip2::write::BzEncoder::new(&mut sink.writer, bzip2::Compression::best());
    source.each_chunk(|bytes| encoder.write_all(bytes).map_err(failed))?;
    encoder.try_finish().map_err(failed)
}

pub fn read_bz2(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let path = source.path();
    copy(bzip2::bufread::MultiBzDecoder::new(source), cannot("read", path), sink)
}

pub fn write_zst(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let failed = cannot("write", sink.path);
    let mut encoder =
        zstd::Encoder::new(&mut sink.writer, zstd::DEFAULT_COMPRESSION_LEVEL).map_err(failed)?;
    encoder.include_checksum(true).map_err(failed)?;
    source.each_chunk(|bytes| encoder.write_all(bytes).map_err(failed))?;
    encoder.do_finish().map_err(failed)
}

pub fn read_zst(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let path = source.path();
    let unreadable = cannot("read", path);
    let mut decoder = zstd::Decoder::with_buffer(source).map_err(unreadable)?;
    decoder.window_log_max(ZSTD_WINDOW_LOG).map_err(unreadable)?;
    let explain = |error: io::Error| {
        if error.kind() != io::ErrorKind::OutOfMemory {
            return unreadable(error);
        }
        Error::cannot("read", path, "out of memory")
            .hint("allow it more memory: a file from `zstd --long` needs up to 2 GiB")
            .for_want_of_memory()
    };
    copy(decoder, explain, sink)
}

fn copy(
    mut decoder: impl Read,
    explain: impl Fn(io::Error) -> Error,
    sink: &mut Sink,
) -> Result<()> {
    let mut buffer = vec![0; CHUNK_SIZE];
    loop {
        match decoder.read(&mut buffer).map_err(&explain)? {
            0 => return Ok(()),
            count => sink.put(&buffer[..count])?,
        }
    }
}
