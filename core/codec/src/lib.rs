//! The codecs, which turn a block of bytes into fewer bytes and back.
//!
//! A [`Codec`] names one, and each has a module with a `decode` function of the type [`Decode`]. A
//! [`Filter`] prepares machine code for any of them. docs/codecs.md defines every coded form.
//!
//! An archive carries only the decoders that it uses, so no decoder may call another. Nothing here
//! makes a system call. Encoders that need only `alloc` stand beside their decoders, and the linker
//! drops them from the stub; the rest are in `encoder`, behind the feature `encode`.
//!
//! | shared file | job |
//! |---|---|
//! | `registry` | the list of codecs |
//! | `effort`, `progress`, `error` | what a caller passes in, and gets back |
//! | `buffer`, `zeroable` | large zeroed tables, whose allocation may fail |
//! | `bits` | reads and writes bit streams |
//! | `range` | a range coder for symbols with 16 values |
//! | `lanes` | SIMD vectors and prefetching |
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
mod lanes;
pub mod lz77;
pub mod lzmix;
pub mod lzw;
pub mod patch;
mod progress;
mod range;
mod registry;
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
pub use filter::{Filter, regions};
pub use progress::Progress;
pub use registry::{Codec, Decode};
pub use zeroable::Zeroable;
