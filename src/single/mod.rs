//! Compresses and decompresses single files and pipes, from a [`Source`] to a [`Sink`].
//!
//! pack's own format is the *frame*: a sequence of the same blocks that an archive has
//! ([`frames`]). The other [`Format`]s belong to other tools ([`foreign`] and [`huffman`]).

mod foreign;
mod format;
mod frames;
mod huffman;
mod source;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;

use pack_core::codec::Codec;
use pack_core::format::frame;

pub use format::{Format, Method, original_name};
pub use source::Source;

use crate::error::{Error, Result, cannot};
use crate::files::COMPRESSED_EXTENSION;
use huffman::{huf, hz, tree};

/// compress.sh stores a shorter file as it is, with nothing to mark it.
const MIN_COMPRESSED_LENGTH: usize = frame::MIN_LENGTH as usize;

/// If `threads` is `None`, the number depends on the CPUs and the memory.
pub fn compress(
    method: Method,
    threads: Option<NonZeroUsize>,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    match method {
        Method::Frame(preset, codec) => frames::compress(preset, codec, threads, source, sink),
        Method::Foreign(Format::Hz) => hz::write(source, sink),
        Method::Foreign(Format::Tree) => tree::write(source, sink),
        Method::Foreign(Format::Huf) => huf::write(source, sink),
        Method::Foreign(Format::Z) => foreign::write_z(source, sink),
        Method::Foreign(Format::Bz2) => foreign::write_bz2(source, sink),
        Method::Foreign(Format::Zst) => foreign::write_zst(source, sink),
    }
}

/// If `format` is `None`, it is detected from the input's bytes.
pub fn decompress(
    format: Option<Format>,
    threads: Option<NonZeroUsize>,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    if let Some(format) = format {
        return read(format, source, sink);
    }
    let start = source.peek(MIN_COMPRESSED_LENGTH)?.to_vec();
    if start.len() < MIN_COMPRESSED_LENGTH {
        let hint = "compress.sh stores a file under 32 bytes as it is; \
                    if it wrote this one, use decompress.sh";
        let explain = |error: Error| if error.wants_memory { error } else { error.hint(hint) };
        sink.put(&read_short(&start, source).map_err(explain)?)
    } else if is_frame(source)? {
        frames::decompress(threads, source, sink)
    } else {
        read(recognise(&start, source)?.ok_or_else(|| unknown_format(source))?, source, sink)
    }
}

/// Whether the input starts like a frame. Only frames are decoded on several threads.
pub fn is_frame(source: &mut Source) -> Result<bool> {
    Ok(source.peek(1)?.first().copied().and_then(Codec::from_id).is_some())
}

/// Decodes a file that is so short that compress.sh may have stored it uncompressed. `bytes` is the
/// whole file. It counts as stored only if its name ends in `.pk`, and it cannot be a truncated
/// file of another format.
fn read_short(bytes: &[u8], source: &mut Source) -> Result<Vec<u8>> {
    let path = source.path();
    let mut contents = Vec::new();
    let sink = &mut Sink { writer: &mut contents, path };
    if is_frame(source)? && bytes.get(1).is_none_or(|&version| version == frame::VERSION) {
        frames::decompress(Some(NonZeroUsize::MIN), source, sink)?;
        return Ok(contents);
    }
    let is_other_json =
        bytes.starts_with(b"{") && !bytes.array_windows().any(|key| key == b"\"codes\"");
    match recognise(bytes, source)? {
        Some(format) if !is_other_json => read(format, source, sink)?,
        _ if path.extension().is_some_and(|extension| extension == COMPRESSED_EXTENSION) => {
            sink.put(bytes)?
        }
        _ => return Err(unknown_format(source)),
    }
    Ok(contents)
}

fn read(format: Format, source: &mut Source, sink: &mut Sink) -> Result<()> {
    match format {
        Format::Hz => hz::read(source, sink),
        Format::Tree => tree::read(source, sink),
        Format::Huf => huf::read(source, sink),
        Format::Z => foreign::read_z(source, sink),
        Format::Bz2 => foreign::read_bz2(source, sink),
        Format::Zst => foreign::read_zst(source, sink),
    }
}

/// The format of a file that begins with `start`.
fn recognise(start: &[u8], source: &mut Source) -> Result<Option<Format>> {
    Ok(Some(match start {
        [b'B', b'Z', b'h', ..] => Format::Bz2,
        // The magic number of a zstd frame, or of a skippable frame.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Format::Zst,
        _ if start.starts_with(&foreign::Z_MAGIC) => Format::Z,
        _ if start.starts_with(hz::MAGIC) => Format::Hz,
        _ if start.starts_with(huf::START) => Format::Huf,
        // The `tree` format has no magic number. It starts with a zero bit and has an end mark.
        [..0x80, ..] if tree::has_end_mark(source)? => Format::Tree,
        [b'{', ..] => Format::Huf,
        _ => return Ok(None),
    }))
}

fn unknown_format(source: &Source) -> Error {
    let hint = "it reads its own files, .bz2, .zst, .Z, .hz, .huf and .bin; \
                for an archive, use `pack extract`";
    Error::cannot("decompress", source.path(), "it is in no format that pack knows").hint(hint)
}

/// The output: a writer, and its name for error messages.
pub struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    pub path: &'a Path,
}

impl Sink<'_> {
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(cannot("write", self.path))
    }
}
