//! What `pack` and the stub share.
#![no_std]

extern crate alloc;
#[cfg(not(feature = "freestanding"))]
extern crate std;

pub mod codec;
#[cfg(test)]
mod testing;
