//! The formats of single files, and their extensions.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use pack_core::codec::Codec;

use crate::encode::Preset;
use crate::files::COMPRESSED_EXTENSION;

/// Each stands for `.tar` and a format's extension.
const TAR_EXTENSIONS: [&str; 6] = ["tbz2", "tbz", "tzst", "taz", "taZ", "tZ"];

/// A format other than pack's own frame.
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
    /// pack's own format. Unless a codec is given, the preset picks one by the input's length.
    Frame(Preset, Option<Codec>),
    /// Another tool's format.
    Foreign(Format),
}

impl Method {
    /// The extension that compression adds to a file's name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Frame(_, Some(Codec::Lzw)) => "lzw",
            Self::Frame(..) => COMPRESSED_EXTENSION,
            Self::Foreign(Format::Hz) => "hz",
            Self::Foreign(Format::Tree) => "bin",
            Self::Foreign(Format::Huf) => "huf",
            Self::Foreign(Format::Z) => "Z",
            Self::Foreign(Format::Bz2) => "bz2",
            Self::Foreign(Format::Zst) => "zst",
        }
    }
}

/// The name that a file had before compression, or `None` if its extension is not known.
pub fn original_name(path: &Path) -> Option<PathBuf> {
    match path.extension().and_then(OsStr::to_str)? {
        extension if TAR_EXTENSIONS.contains(&extension) => Some(path.with_extension("tar")),
        extension => is_known_extension(extension).then(|| path.with_extension("")),
    }
}

/// Whether compression adds such an extension.
fn is_known_extension(extension: &str) -> bool {
    let frames = [None, Some(Codec::Lzw)].map(|codec| Method::Frame(Preset::Default, codec));
    let foreign = Format::value_variants().iter().copied().map(Method::Foreign);
    frames.into_iter().chain(foreign).any(|method| method.extension() == extension)
}
