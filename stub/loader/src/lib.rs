//! The compression of the stub itself.
//!
//! A stub is linked once with all its parts, and cut into *pieces*. The build compresses them
//! ([`compress`]), `pack` puts those that an archive uses behind the loader, and at each start the
//! loader puts them in their places ([`unpack`]). The room of the others stays zeroed.
//!
//! The method is LZ77 with Huffman codes, as in DEFLATE, and decodes as fast. Four things make it a
//! sixth smaller on a stub, its decoder included:
//!
//! - The byte before a token picks the code that it is in, since an opcode tells much of what follows.
//! - All pieces share one set of codes, the *model*.
//! - A piece may copy from the first piece, the *base*, which every archive has.
//! - The targets of calls are made absolute, so that all calls to one function look alike.
//!
//! Only the loader in the same file reads this, so it is no released format.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod calls;
mod checksum;
mod compress;
mod layout;
#[cfg(test)]
mod tests;
mod unpack;

pub use calls::Machine;
pub use checksum::seal;
pub use compress::{Compressed, Piece, compress};
pub use layout::GAP;
pub use unpack::{Tables, unpack};
