//! The keys of encrypted archives, which are version 2 of the format.
//!
//! A [`Passphrase`] opens the [`Lock`] that follows the header, which gives a [`Cipher`]. That
//! *seals* each block, and the trailer: it encrypts the bytes, and puts a tag behind them which
//! fails if they, their place or the header have changed.
//!
//! No primitive is our own: Argon2id and ChaCha20-Poly1305 come from the RustCrypto crates.

mod cipher;
mod lock;
mod passphrase;

pub use cipher::{Cipher, SEALED_TRAILER_SIZE, TAG_SIZE};
pub use lock::{Costs, Lock, Salt};
pub use passphrase::Passphrase;
