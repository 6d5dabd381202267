//! The codecs, which turn a block of bytes into fewer bytes and back.
//!
//! A [`Codec`] names one, and each has a module with a `decode` function of the type [`Decode`]. A
//! [`Filter`] prepares machine code for any of them. docs/codecs.md defines every coded form.
//!
//! An archive carries only the decoders that it uses, so no decoder may call another. Nothing here
//! makes a system call. Encoders that need only `alloc` stand beside their decoders, and the linker
//! drops them from the stub; the rest are in `encoder`, behind the feature `encode`.

pub mod bits;
pub mod buffer;
pub mod bwt;
pub mod cat;
pub mod cm;
mod effort;
#[cfg(feature = "encode")]
pub mod encoder;
mod error;
mod filter;
pub mod huffman;
mod lanes;
pub mod lz77;
pub mod lzw;
mod progress;
mod registry;
pub mod sniff;
pub(crate) mod zeroable;
pub mod zstd;

pub use buffer::Buffer;
pub use effort::Effort;
#[cfg(feature = "encode")]
pub use encoder::Encoder;
pub use error::DecodeError;
pub use filter::Filter;
pub use progress::Progress;
pub use registry::{Codec, Decode};
pub use zeroable::Zeroable;
