//! Compresses and decompresses single files and pipes.

mod containers;
mod foreign;
mod frames;
mod stream;

use clap::ValueEnum;

pub use stream::{Sink, Source};

use crate::codec::Codec;
use crate::create::rule::Preset;
use crate::message::{Message, Result};

/// A layout other than our own frames.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub enum Format {
    /// The files of huffman-zip
    Hz,
    /// The layout of huffcompress, with an end mark
    Tree,
    /// Huffman codes as JSON, then the data
    Huf,
    /// The files of Unix compress
    #[value(name = "Z", alias = "z")]
    Z,
    /// The files of bzip2
    Bz2,
    /// The files of zstd
    Zst,
}

/// How to compress.
#[derive(Clone, Copy)]
pub enum Method {
    /// A frame, whose codec the length picks unless one is given.
    Frame(Preset, Option<Codec>),
    Foreign(Format),
}

/// The extensions that decompression takes off.
pub const EXTENSIONS: [&str; 8] = ["pk", "lzw", "hz", "bin", "huf", "Z", "bz2", "zst"];

impl Method {
    pub fn extension(self) -> &'static str {
        EXTENSIONS[match self {
            Self::Frame(_, Some(Codec::Lzw)) => 1,
            Self::Frame(..) => 0,
            Self::Foreign(format) => 2 + format as usize,
        }]
    }
}

/// `threads` is 0 for as many as the machine affords.
pub fn compress(
    method: Method,
    threads: usize,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    match method {
        Method::Frame(preset, codec) => frames::compress(preset, codec, threads, source, sink),
        Method::Foreign(Format::Hz) => containers::write_hz(source, sink),
        Method::Foreign(Format::Tree) => containers::write_tree(source, sink),
        Method::Foreign(Format::Huf) => containers::write_huf(source, sink),
        Method::Foreign(Format::Z) => foreign::write_z(source, sink),
        Method::Foreign(Format::Bz2) => foreign::write_bz2(source, sink),
        Method::Foreign(Format::Zst) => foreign::write_zst(source, sink),
    }
}

/// Without a `format`, it goes by what the input looks like.
pub fn decompress(
    format: Option<Format>,
    threads: usize,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<()> {
    let start = source.peek(16)?.to_vec();
    if format.is_none() && start.first().copied().and_then(Codec::from_id).is_some() {
        return frames::decompress(threads, source, sink);
    }
    match format.map_or_else(|| recognise(&start, source), Ok)? {
        Format::Hz => containers::read_hz(source, sink),
        Format::Tree => containers::read_tree(source, sink),
        Format::Huf => containers::read_huf(source, sink),
        Format::Z => foreign::read_z(source, sink),
        Format::Bz2 => foreign::read_bz2(source, sink),
        Format::Zst => foreign::read_zst(source, sink),
    }
}

fn recognise(start: &[u8], source: &mut Source) -> Result<Format> {
    let by_start = match start {
        [b'B', b'Z', b'h', ..] => Some(Format::Bz2),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Format::Zst),
        [0x1f, 0x9d, ..] => Some(Format::Z),
        [b'H', b'Z', ..] => Some(Format::Hz),
        _ if start.starts_with(containers::HUF_START) => Some(Format::Huf),
        _ => None,
    };
    // A tree has no magic at its start, so its end mark must tell.
    let may_be_tree = by_start.is_none() && start.first().is_some_and(|&first| first < 0x80);
    match by_start {
        Some(format) => Ok(format),
        None if may_be_tree && containers::has_tree_mark(source)? => Ok(Format::Tree),
        None if start.starts_with(b"{") => Ok(Format::Huf),
        None => Err(Message::new(
            "cannot decompress \"%\": it is in no format that pack knows\n\
             hint: it reads its own files, .bz2, .zst, .Z, .hz, .huf and .bin; for an archive, use `pack extract`",
        )
        .path(source.path())),
    }
}
