//! The formats of single files, and their extensions.

use clap::ValueEnum;
use pack_core::codec::Codec;

use crate::encode::Preset;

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
    /// Another tool's format.
    Foreign(Format),
}

impl Method {
    /// What compression adds to a file's name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Frame(_, Some(Codec::Lzw)) => "lzw",
            Self::Frame(..) => "pk",
            Self::Foreign(Format::Hz) => "hz",
            Self::Foreign(Format::Tree) => "bin",
            Self::Foreign(Format::Huf) => "huf",
            Self::Foreign(Format::Z) => "Z",
            Self::Foreign(Format::Bz2) => "bz2",
            Self::Foreign(Format::Zst) => "zst",
        }
    }
}

/// Whether compression adds such an extension, so that decompression may take it off.
pub fn is_known_extension(extension: &str) -> bool {
    let frames = [None, Some(Codec::Lzw)].map(|codec| Method::Frame(Preset::Default, codec));
    let foreign = Format::value_variants().iter().copied().map(Method::Foreign);
    frames.into_iter().chain(foreign).any(|method| method.extension() == extension)
}
