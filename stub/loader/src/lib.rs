//! Compresses the stub itself, which is the extractor program at the start of every archive.
//!
//! The stub is linked once with all its features, and cut into [`Piece`]s. The build compresses the
//! pieces ([`compress()`]). `pack` writes a small uncompressed *loader* to an archive, followed by
//! the pieces that the archive uses ([`seal`]). At each start, the loader decompresses those pieces
//! to their offsets in an [`Image`] ([`unpack()`]). The space of the other pieces stays zeroed.
//!
//! The method is LZ77 with Huffman codes, as in deflate, and it decodes as fast. Five things make
//! its output smaller than deflate's on a stub:
//!
//! - The two bytes before a token select its Huffman code, since an opcode says much about what
//!   follows.
//! - All pieces share one set of codes, the *model*.
//! - A piece may copy from any other piece that is always present with it.
//! - A match may reuse the previous distance, which helps when two routines differ in one operand.
//! - The targets of calls are made absolute, so that all calls to one function look alike.
//!
//! Only the loader in the same archive reads this format, so the format may change between
//! releases.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod branch_filter;
mod checksum;
mod compress;
mod layout;
#[cfg(test)]
mod tests;
mod unpack;

pub use branch_filter::Machine;
pub use checksum::seal;
pub use compress::{Compressed, Piece, compress};
pub use layout::{GAP, IMAGE_SIZE};
pub use unpack::{Image, Tables, unpack};
