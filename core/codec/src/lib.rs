//! pack's codecs, which compress and decompress one block of bytes at a time.
//!
//! A [`Codec`] names a codec. Each codec has a module with a `decode` function of the type
//! [`Decode`], and an `Encoder` encodes with any of them. A [`Filter`] makes machine code easier to
//! compress. Two modules are not codecs: [`deflate`] rebuilds deflate streams from their inflated
//! data, and [`patch`] applies binary diffs. docs/codecs.md defines every format.
//!
//! The *stub* is the extractor program at the start of an archive. It includes only the decoders
//! that the archive uses, so no decoder may call another. Nothing in this crate makes a system
//! call. Encoders that need only `alloc` are next to their decoders, and the linker drops them from
//! the stub. The other encoders are in `encoder`, behind the feature `encode`.
//!
//! | shared file | job |
//! |---|---|
//! | `registry` | the list of codecs |
//! | `effort`, `progress`, `error` | what a caller passes in, and gets back |
//! | `buffer`, `zeroable` | large zeroed tables, whose allocation may fail |
//! | `bits` | reads and writes bit streams |
//! | `range` | a range coder for symbols with 16 values |
//! | `simd` | SIMD vectors and prefetching |
//! | `sniff` | guesses what kind of data some bytes are |
//!
//! In hot loops, an index is often taken modulo its array's length although it is always smaller.
//! That lets the compiler drop the bounds check, with no `unsafe`.
#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

pub mod bits;
pub mod buffer;
pub mod bwt;
pub mod cat;
pub mod cm;
pub mod cm2;
pub mod deflate;
mod effort;
#[cfg(feature = "encode")]
pub mod encoder;
mod error;
mod filter;
pub mod huffman;
pub mod lz77;
pub mod lzmix;
pub mod lzw;
pub mod patch;
mod progress;
mod range;
mod registry;
mod simd;
pub mod sniff;
#[cfg(test)]
mod testing;
mod zeroable;
pub mod zstd;

pub use buffer::Buffer;
pub use effort::Effort;
#[cfg(feature = "encode")]
pub use encoder::Encoder;
pub use error::DecodeError;
pub use filter::{Filter, Transform, UndoTransform, regions};
pub use progress::Progress;
pub use registry::{Codec, Decode};
pub use zeroable::Zeroable;
