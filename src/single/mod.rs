//! Compresses and decompresses single files and pipes, from a [`Source`] to a [`Sink`].
//!
//! Our own format is the frame: blocks as an archive has them, one after another ([`frames`]).
//! The other [`Format`]s are those of other tools ([`foreign`] and [`huffman`]).

mod foreign;
mod format;
mod frames;
mod huffman;
mod sink;
mod source;

use std::num::NonZeroUsize;

use pack_core::codec::Codec;
use pack_core::format::frame;

pub use format::{Format, Method, original_name};
pub use sink::Sink;
pub use source::Source;

use crate::error::{Error, Result};
use format::OWN_EXTENSION;
use huffman::{huf, hz, tree};

/// compress.sh stores a shorter file as it is, with nothing to mark it.
const SHORTEST_CODED: usize = frame::MIN_LENGTH as usize;

/// Without a number of `threads`, it uses as many as the machine affords.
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

/// Without a `format`, it goes by what the input looks like.
pub fn decompress(
    format: Option<Format>,
    threads: Option<NonZeroUsize>,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    if let Some(format) = format {
        return read(format, source, sink);
    }
    let start = source.peek(SHORTEST_CODED)?.to_vec();
    if start.len() < SHORTEST_CODED {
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

/// Whether the input starts as a frame does, the only format that is read on several threads.
pub fn is_frame(source: &mut Source) -> Result<bool> {
    Ok(source.peek(1)?.first().copied().and_then(Codec::from_id).is_some())
}

/// The contents of a file that is short enough to be a stored one, and has just these `bytes`. It
/// is taken for one only if its name agrees, and it cannot be what is left of another format.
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
        _ if path.extension().is_some_and(|extension| extension == OWN_EXTENSION) => {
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
        // The magic number of a zstd frame, or of one to be skipped.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Format::Zst,
        _ if start.starts_with(&foreign::Z_MAGIC) => Format::Z,
        _ if start.starts_with(hz::MAGIC) => Format::Hz,
        _ if start.starts_with(huf::START) => Format::Huf,
        // A tree has no magic number, only a zero bit for its root, so its end mark must tell.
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
