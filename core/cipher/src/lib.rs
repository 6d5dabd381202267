//! Authenticated encryption with ChaCha20-Poly1305 (RFC 8439), from the RustCrypto crates.
//!
//! [`encrypt`] takes a [`Key`] and a [`Nonce`], and returns a [`Tag`]. [`decrypt`] checks the tag.
//!
//! The RustCrypto code is generic, so it is compiled with the settings of the crate that uses it.
//! With this separate crate, the stub can compile the cipher for speed and its other code for size.
#![no_std]

mod keystream;

use chacha20::cipher::{KeyIvInit, StreamCipher, StreamCipherSeek};
use chacha20poly1305::{AeadInOut, ChaChaPoly1305, KeyInit};

use keystream::Keystream;

pub type Key = [u8; 32];

/// Two messages under one key must never have the same nonce.
pub type Nonce = [u8; 12];

/// The authentication tag. It shows that a message and its associated data were not changed.
pub type Tag = [u8; 16];

type Cipher = ChaChaPoly1305<Keystream>;

/// Encrypts `message` in place. The tag also covers `context`, the associated data.
///
/// # Panics
/// If the message has 256 GiB or more.
#[inline(never)]
pub fn encrypt(key: &Key, nonce: &Nonce, context: &[u8], message: &mut [u8]) -> Tag {
    let tag = Cipher::new(key.into()).encrypt_inout_detached(nonce.into(), context, message.into());
    tag.expect("the message is within the cipher's limit").into()
}

/// Decrypts `message` in place and returns true. Returns false if the tag does not match.
#[inline(never)]
#[must_use]
pub fn decrypt(key: &Key, nonce: &Nonce, context: &[u8], message: &mut [u8], tag: &Tag) -> bool {
    let cipher = Cipher::new(key.into());
    cipher.decrypt_inout_detached(nonce.into(), context, message.into(), tag.into()).is_ok()
}

/// Encrypts or decrypts the `bytes` at `offset` of a stream, with ChaCha20 alone. There is no tag, so
/// this hides the bytes and detects no change. A key must serve for only one stream.
pub fn apply_keystream(key: &Key, mut offset: u64, mut bytes: &mut [u8]) {
    // One nonce serves for only 256 GiB, so each span of the stream gets its own.
    const SPAN: u64 = 1 << 30;
    while !bytes.is_empty() {
        let length = bytes.len().min((SPAN - offset % SPAN) as usize);
        let mut nonce = Nonce::default();
        nonce[..8].copy_from_slice(&(offset / SPAN).to_le_bytes());
        let mut keystream = Keystream::new(key.into(), &nonce.into());
        keystream.seek(offset % SPAN);
        keystream.apply_keystream(&mut bytes[..length]);
        (offset, bytes) = (offset + length as u64, &mut bytes[length..]);
    }
}

#[cfg(test)]
mod tests {
    use chacha20poly1305::ChaCha20Poly1305;

    use super::*;

    #[test]
    fn the_keystream_is_the_same_from_any_offset_and_does_not_repeat() {
        let at = |offset: u64| {
            let mut bytes = [0; 200];
            apply_keystream(&[7; 32], offset, &mut bytes);
            bytes
        };
        let boundary = 1 << 40;

        assert_eq!(at(boundary - 70)[3..], at(boundary - 67)[..197]);
        assert_eq!(at(boundary - 70)[70..], at(boundary)[..130]);
        assert_ne!(at(boundary), at(0));
    }

    #[test]
    fn every_length_comes_out_as_from_the_stock_cipher() {
        let (key, nonce) = (&[7; 32], &[9; 12]);
        let plain: [u8; 3200] = core::array::from_fn(|at| (at % 251) as u8);
        for length in 0..plain.len() {
            let (mut ours, mut theirs) = (plain, plain);

            let tag = encrypt(key, nonce, b"context", &mut ours[..length]);
            let their_tag = ChaCha20Poly1305::new(key.into())
                .encrypt_inout_detached(nonce.into(), b"context", (&mut theirs[..length]).into())
                .unwrap();

            assert!(ours == theirs && their_tag == tag, "{length}");
            assert!(!decrypt(key, nonce, b"another", &mut ours[..length], &tag));
            assert!(decrypt(key, nonce, b"context", &mut ours[..length], &tag) && ours == plain);
        }
    }
}
