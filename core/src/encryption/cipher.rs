//! Seals and unseals the parts of one payload, each bound to its place and to the header.

use pack_cipher::{Key, Nonce, Tag};

use crate::codec::DecodeError;
use crate::format::envelope::{ENCRYPTED_VERSION, HEADER_SIZE, LOCK_SIZE, MAGIC, TRAILER_SIZE};

pub const TAG_SIZE: usize = size_of::<Tag>();
pub const SEALED_TRAILER_SIZE: usize = TRAILER_SIZE + TAG_SIZE;

/// The key of one archive. A *place* is an offset from the header's first byte, and only one thing
/// may ever be sealed for each.
#[derive(Clone, Copy)]
pub struct Cipher {
    key: Key,
    /// The header and the lock, which every tag covers.
    context: [u8; HEADER_SIZE + LOCK_SIZE],
}

impl Cipher {
    /// For blocks. They are written before the header's length and checksums are known, so their
    /// tags take those to be zeros.
    pub(super) fn new(key: &Key, lock: &[u8; LOCK_SIZE]) -> Self {
        let mut context = [0; _];
        context[..MAGIC.len()].copy_from_slice(&MAGIC);
        context[MAGIC.len()] = ENCRYPTED_VERSION;
        context[HEADER_SIZE..].copy_from_slice(lock);
        Self { key: *key, context }
    }

    /// For the trailer, whose tag covers the whole header.
    #[must_use]
    pub fn with_header(mut self, header: &[u8; HEADER_SIZE]) -> Self {
        self.context[..HEADER_SIZE].copy_from_slice(header);
        self
    }

    /// Encrypts `bytes`, and returns the tag that is to follow them.
    pub fn seal(&self, place: u64, bytes: &mut [u8]) -> Tag {
        pack_cipher::encrypt(&self.key, &nonce(place), &self.context, bytes)
    }

    /// Decrypts `bytes`, unless they are not what was sealed for this place.
    pub fn unseal(&self, place: u64, bytes: &mut [u8], tag: &Tag) -> Result<(), DecodeError> {
        let is_authentic =
            pack_cipher::decrypt(&self.key, &nonce(place), &self.context, bytes, tag);
        if is_authentic { Ok(()) } else { Err(DecodeError::Damaged) }
    }
}

fn nonce(place: u64) -> Nonce {
    let mut nonce = Nonce::default();
    nonce[..8].copy_from_slice(&place.to_le_bytes());
    nonce
}
