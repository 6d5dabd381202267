//! The stub variants: which parts each holds. Shared by build.rs, `pack` and the stub.

/// A set of optional parts.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Parts(pub u32);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const CM: Self = Self(1);
    pub const BWT: Self = Self(1 << 1);
    pub const ZSTD: Self = Self(1 << 2);
    /// `huffman`, `lzw` and `lz77`.
    pub const CLASSICS: Self = Self(1 << 3);
    /// Extracting an archive, and running its command as an installer.
    pub const INSTALLER: Self = Self(1 << 4);
    /// Running an archive as a cached app.
    pub const APP: Self = Self(1 << 5);
    /// Being `d`, the decoder of single files.
    pub const SINGLE_FILE: Self = Self(1 << 6);

    pub const CODECS: Self = Self::CM.with(Self::BWT).with(Self::ZSTD).with(Self::CLASSICS);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn has_a_codec(self) -> bool {
        self.0 & Self::CODECS.0 != 0
    }

    pub const fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

/// The decoder of single files. compress.sh never picks zstd, which would double it.
pub const D: Parts = Parts::SINGLE_FILE.with(Parts::CM).with(Parts::BWT).with(Parts::CLASSICS);

/// Where an ELF launcher holds its own length: `p_filesz` of the first program header.
pub const ELF_LENGTH_AT: usize = 96;

/// The DEFLATE stream within a gzip file that has no optional fields.
pub fn deflate_stream(gzipped: &[u8]) -> &[u8] {
    &gzipped[10..gzipped.len() - 8]
}

/// Every variant that build.rs builds for each CPU.
pub fn all() -> impl Iterator<Item = Parts> {
    let codec_sets = [
        Parts::NONE,
        Parts::CM,
        Parts::BWT,
        Parts::CLASSICS,
        Parts::ZSTD,
        Parts::CM.with(Parts::BWT),
        Parts::ZSTD.with(Parts::BWT),
        Parts::CODECS,
    ];
    let with_each = move |mode: Parts| codec_sets.map(|codecs| codecs.with(mode));
    [Parts::INSTALLER, Parts::APP].into_iter().flat_map(with_each)
}
