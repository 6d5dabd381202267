//! The keys of encrypted archives, which are version 2 of the format.
//!
//! A [`Passphrase`] opens the [`Lock`] that follows the header, and the result is a [`Cipher`]. The
//! cipher *seals* each block and the trailer: it encrypts the bytes and appends an authentication
//! tag. Decryption fails if the bytes, their offset or the header have changed.
//!
//! pack implements no cryptographic primitive: Argon2id and ChaCha20-Poly1305 come from the
//! RustCrypto crates.

mod cipher;
mod lock;
mod passphrase;

pub use cipher::{Cipher, SEALED_TRAILER_SIZE, TAG_SIZE};
pub use lock::{Costs, Lock, Salt};
pub use passphrase::Passphrase;
