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

pub use format::{Format, Method, is_known_extension};
pub use sink::Sink;
pub use source::Source;

use crate::error::{Error, Result};
use huffman::{huf, hz, tree};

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
    let start = source.peek(16)?.to_vec();
    if format.is_none() && start.first().copied().and_then(Codec::from_id).is_some() {
        return frames::decompress(threads, source, sink);
    }
    match format.map_or_else(|| recognise(&start, source), Ok)? {
        Format::Hz => hz::read(source, sink),
        Format::Tree => tree::read(source, sink),
        Format::Huf => huf::read(source, sink),
        Format::Z => foreign::read_z(source, sink),
        Format::Bz2 => foreign::read_bz2(source, sink),
        Format::Zst => foreign::read_zst(source, sink),
    }
}

/// The format of a file that begins with `start`.
fn recognise(start: &[u8], source: &mut Source) -> Result<Format> {
    match start {
        [b'B', b'Z', b'h', ..] => Ok(Format::Bz2),
        // The magic number of a zstd frame, or of one to be skipped.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Ok(Format::Zst),
        _ if start.starts_with(&foreign::Z_MAGIC) => Ok(Format::Z),
        _ if start.starts_with(hz::MAGIC) => Ok(Format::Hz),
        _ if start.starts_with(huf::START) => Ok(Format::Huf),
        // A tree has no magic number, only a zero bit for its root, so its end mark must tell.
        [..0x80, ..] if tree::has_end_mark(source)? => Ok(Format::Tree),
        [b'{', ..] => Ok(Format::Huf),
        _ => {
            let hint = "it reads its own files, .bz2, .zst, .Z, .hz, .huf and .bin; \
                        for an archive, use `pack extract`";
            let why = "it is in no format that pack knows";
            Err(Error::cannot("decompress", source.path(), why).hint(hint))
        }
    }
}
