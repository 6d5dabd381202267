//! The archive and single-file formats, in the order of docs/format.md.

pub mod block;
pub mod envelope;
pub mod frame;
pub mod index;
mod reader;
pub mod section;

/// Why an archive or a compressed file cannot be read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Flaw {
    /// It breaks a rule of the format, or fails a checksum.
    Damaged,
    /// It needs something that this version does not know.
    TooNew,
    /// It goes past one of the [`limits`].
    PastLimit,
    OutOfMemory,
    Interrupted,
}

/// What a reader accepts, and so what a writer may write.
pub mod limits {
    pub const ENTRIES: usize = 1 << 22;
    /// Bytes in a path, which also bounds the depth to 2,048.
    pub const PATH: usize = crate::sys::PATH_MAX;
    pub const NAME: usize = 255;
    /// Decoded bytes in a block of file data.
    pub const BLOCK: usize = 64 << 20;
    /// Memory to decode any one block, the index among them: input, output and tables.
    pub const DECODER_MEMORY: usize = 250 << 20;
    #[cfg(feature = "packer")]
    pub const LAUNCHER: u64 = 1 << 24;
    /// Bytes in a file.
    pub const FILE: u64 = 1 << 50;
}

impl From<crate::codec::Fault> for Flaw {
    fn from(fault: crate::codec::Fault) -> Self {
        match fault {
            crate::codec::Fault::Damaged => Self::Damaged,
            crate::codec::Fault::OutOfMemory => Self::OutOfMemory,
            crate::codec::Fault::Interrupted => Self::Interrupted,
        }
    }
}

impl Flaw {
    /// The error for this flaw in the file `name`.
    #[inline(never)]
    pub fn in_file(self, name: &[u8]) -> crate::message::Message {
        crate::message::Message::new("cannot read \"%\": %").name(name).text(match self {
            Self::Damaged => "it is damaged\nhint: get a fresh copy",
            Self::TooNew => "it is damaged, or needs a newer pack",
            Self::PastLimit => "it is damaged, or past a limit of the format",
            Self::OutOfMemory => "out of memory",
            Self::Interrupted => "interrupted",
        })
    }
}

/// The checksum of the format: XXH64. Fuzzing sets it aside, or few inputs would get past it.
#[inline(never)]
pub fn checksum(bytes: &[u8], seed: u64) -> u64 {
    if cfg!(fuzzing) { 0 } else { xxhash_rust::xxh64::xxh64(bytes, seed) }
}
