//! The codecs, and the table that ties each to its ID byte.

pub mod bits;
mod bwt;
mod cm;
#[cfg(feature = "packer")]
mod encoder;
mod filter;
pub mod huffman;
mod lanes;
mod lz77;
pub mod lzw;
#[cfg(feature = "packer")]
pub mod sniff;
#[cfg(test)]
mod tests;
mod zstd;

#[cfg(feature = "packer")]
pub use encoder::{Effort, Encoder};
pub use filter::Filter;

use crate::sys::Errno;
use crate::variant::Parts;

/// A way to compress. Its value is the ID byte that names it in archives and compressed files.
// No text starts with one of these bytes, nor does any foreign format that `pack decompress` reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(u8)]
#[non_exhaustive]
pub enum Codec {
    /// Stored as it is.
    Cat = 0xb0,
    /// Context mixing: the smallest and the slowest.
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
}

/// Why a block could not be coded.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    Damaged,
    OutOfMemory,
    Interrupted,
}

/// Is told of bytes done, and answers whether to go on.
#[derive(Clone, Copy)]
pub struct Progress<'a>(pub &'a (dyn Fn(usize) -> bool + Sync));

impl Codec {
    pub(crate) const ALL: [Self; 7] =
        [Self::Cat, Self::Cm, Self::Bwt, Self::Zstd, Self::Huffman, Self::Lzw, Self::Lz77];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cat => "cat",
            Self::Cm => "cm",
            Self::Bwt => "bwt",
            Self::Zstd => "zstd",
            Self::Huffman => "huffman",
            Self::Lzw => "lzw",
            Self::Lz77 => "lz77",
        }
    }

    /// The ID byte.
    pub fn id(self) -> u8 {
        self as u8
    }

    pub(crate) fn from_id(id: u8) -> Option<Self> {
        Self::ALL.get(usize::from(id.wrapping_sub(Self::Cat.id()))).copied()
    }

    /// What a stub must hold to decode it.
    #[inline(always)]
    pub(crate) fn part(self) -> Parts {
        match self {
            Self::Cat => Parts::NONE,
            Self::Cm => Parts::CM,
            Self::Bwt => Parts::BWT,
            Self::Zstd => Parts::ZSTD,
            Self::Huffman | Self::Lzw | Self::Lz77 => Parts::CLASSICS,
        }
    }

    /// Whether this program can decode it. A stub leaves out what its archive does not use.
    #[inline(always)]
    fn is_built(self) -> bool {
        crate::BUILT.has(self.part())
    }

    /// The decoder's memory for `length` bytes, beside its input and output.
    pub(crate) fn working_memory(self, length: usize) -> usize {
        match self {
            Self::Cm if Self::Cm.is_built() => cm::memory(length),
            Self::Bwt if Self::Bwt.is_built() => bwt::memory(length),
            _ => 1 << 20,
        }
    }

    /// Decodes exactly `out.len()` bytes.
    pub(crate) fn decode(
        self,
        coded: &[u8],
        out: &mut [u8],
        progress: Progress,
    ) -> Result<(), Fault> {
        match self {
            Self::Cat if coded.len() == out.len() => out.copy_from_slice(coded),
            Self::Cm if Self::Cm.is_built() => return cm::decode(coded, out, progress),
            Self::Bwt if Self::Bwt.is_built() => bwt::decode(coded, out)?,
            Self::Zstd if Self::Zstd.is_built() => zstd::decode(coded, out)?,
            Self::Huffman if Self::Huffman.is_built() => huffman::decode(coded, out)?,
            Self::Lzw if Self::Lzw.is_built() => lzw::decode(coded, out)?,
            Self::Lz77 if Self::Lz77.is_built() => lz77::decode(coded, out)?,
            _ => return Err(Fault::Damaged),
        }
        progress.advance(out.len())
    }
}

impl Progress<'_> {
    pub const UNWATCHED: Progress<'static> = Progress(&|_| true);

    pub fn advance(self, bytes: usize) -> Result<(), Fault> {
        if self.0(bytes) { Ok(()) } else { Err(Fault::Interrupted) }
    }
}

/// The only system calls that codecs make are for memory.
impl From<Errno> for Fault {
    fn from(_: Errno) -> Self {
        Self::OutOfMemory
    }
}
