//! The compression of the stub itself.
//!
//! A stub is linked once with all its parts, and cut into *pieces*. The build compresses them
//! ([`compress`]), `pack` puts those that an archive uses behind the loader, and at each start the
//! loader puts them in their places ([`unpack`]). The room of the others stays zeroed.
//!
//! The method is LZ77 with Huffman codes, as in DEFLATE, and decodes as fast. Five things make it
//! smaller on a stub:
//!
//! - The two bytes before a token pick the code that it is in, since an opcode tells much of what
//!   follows.
//! - All pieces share one set of codes, the *model*.
//! - A piece may copy from any other that is sure to be there.
//! - A match may keep the distance of the one before, as when two routines differ in one operand.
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
pub use layout::{GAP, IMAGE_SIZE};
pub use unpack::{Image, Tables, unpack};
