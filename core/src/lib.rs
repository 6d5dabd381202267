//! What `pack` and the stub share. It knows of neither, and needs no `std`.
//!
//! | module | job |
//! |---|---|
//! | [`codec`] | bytes in, bytes out; a crate of its own |
//! | [`format`] | the envelope, the index and the rules for names |
//! | [`encryption`] | passphrases, and the keys that come of them |
//! | [`extract`] | opens an archive, stages and commits its files, and keeps the cache of apps |
//! | [`os`] | all that those ask of the operating system |
//!
//! All of this ends up in front of every archive, so it does without `core::fmt`: errors are
//! [`message::Message`]s. This crate is no public interface, and changes with each release of `pack`.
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
