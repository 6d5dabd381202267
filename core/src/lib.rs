//! The code that `pack` and the stub share. It depends on neither of them, and does not need `std`.
//!
//! | module | job |
//! |---|---|
//! | [`codec`] | the compressors and decompressors; a crate of its own |
//! | [`format`] | the envelope, the index and the rules for names |
//! | [`encryption`] | passphrases, and the keys derived from them |
//! | [`extract`] | opens an archive, stages and commits its files, and keeps the cache of apps |
//! | [`os`] | the operating system layer |
//!
//! This code is part of every archive's stub, so it avoids the large `core::fmt`: errors are
//! [`message::Message`]s. This crate is not a public interface, and changes with each release of
//! `pack`.
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub use pack_codec as codec;
pub mod encryption;
pub mod extract;
pub mod format;
pub mod message;
pub mod os;
pub mod platform;
pub mod text;
pub mod time;
