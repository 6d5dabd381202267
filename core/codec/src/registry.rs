//! The list of codecs: each one's ID byte, name and decoder.

use super::error::DecodeError;
use super::progress::Progress;
use super::{bwt, cat, cm, cm2, huffman, lz77, lzmix, lzw, zstd};

/// A decoder. It fills the whole of its second argument from the coded bytes in its first.
pub type Decode = fn(&[u8], &mut [u8], Progress) -> Result<(), DecodeError>;

/// A way to compress. Its value is the ID byte that names it in archives and compressed files.
// No text starts with one of these bytes, nor does any foreign format that `pack decompress` reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(u8)]
pub enum Codec {
    /// Stored as it is.
    Cat = 0xb0,
    /// Context mixing, with a short decoder.
    Cm = 0xb1,
    /// Block sorting, in the family of bzip2.
    Bwt = 0xb2,
    /// Zstandard: the fastest to decode.
    Zstd = 0xb3,
    /// A Huffman code for single bytes.
    Huffman = 0xb4,
    /// The LZW of Unix `compress`.
    Lzw = 0xb5,
    /// LZ77, without entropy coding.
    Lz77 = 0xb6,
    /// LZ77 with context mixing: smaller than LZMA, and far faster to decode than `cm`.
    Lzmix = 0xb7,
    /// Context mixing for long input: the smallest and the slowest.
    Cm2 = 0xb8,
}

impl Codec {
    /// Every codec, in the order of their IDs.
    pub const ALL: [Self; 9] = [
        Self::Cat,
        Self::Cm,
        Self::Bwt,
        Self::Zstd,
        Self::Huffman,
        Self::Lzw,
        Self::Lz77,
        Self::Lzmix,
        Self::Cm2,
    ];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cat => "cat",
            Self::Cm => "cm",
            Self::Cm2 => "cm2",
            Self::Bwt => "bwt",
            Self::Zstd => "zstd",
            Self::Huffman => "huffman",
            Self::Lzw => "lzw",
            Self::Lz77 => "lz77",
            Self::Lzmix => "lzmix",
        }
    }

    /// The ID byte.
    pub fn id(self) -> u8 {
        self as u8
    }

    /// The codec with this ID byte.
    pub fn from_id(id: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|codec| codec.id() == id)
    }

    /// The decoder's memory for `length` bytes, not counting its input and output.
    pub fn working_memory(self, length: usize) -> usize {
        match self {
            Self::Cm => cm::memory(length),
            Self::Cm2 => cm2::memory(length),
            Self::Bwt => bwt::memory(length),
            Self::Lzmix => lzmix::memory(length),
            _ => 1 << 20,
        }
    }

    /// The function that decodes it. A program that calls this links every decoder.
    pub fn decoder(self) -> Decode {
        match self {
            Self::Cat => cat::decode,
            Self::Cm => cm::decode,
            Self::Cm2 => cm2::decode,
            Self::Bwt => bwt::decode,
            Self::Zstd => zstd::decode,
            Self::Huffman => huffman::decode,
            Self::Lzw => lzw::decode,
            Self::Lz77 => lz77::decode,
            Self::Lzmix => lzmix::decode,
        }
    }
}
