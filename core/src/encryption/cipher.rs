//! Encrypts and authenticates (*seals*) the parts of one archive. A part's tag also covers its
//! offset and the archive's header.

use pack_cipher::{Key, Nonce, Tag};

use crate::codec::DecodeError;
use crate::format::envelope::{ENCRYPTED_VERSION, HEADER_SIZE, LOCK_SIZE, MAGIC, TRAILER_SIZE};

pub const TAG_SIZE: usize = size_of::<Tag>();
pub const SEALED_TRAILER_SIZE: usize = TRAILER_SIZE + TAG_SIZE;

/// The key of one archive. An `offset` counts from the header's first byte. It is the nonce, so
/// only one message may ever be sealed for each offset.
#[derive(Clone, Copy)]
pub struct Cipher {
    key: Key,
    /// The header and the lock: the associated data that every tag covers.
    associated_data: [u8; HEADER_SIZE + LOCK_SIZE],
}

impl Cipher {
    /// The cipher for blocks. Blocks are written before the header's length and checksums are
    /// known, so their tags use zeros for those fields.
    pub(super) fn new(key: &Key, lock: &[u8; LOCK_SIZE]) -> Self {
        let mut associated_data = [0; _];
        associated_data[..MAGIC.len()].copy_from_slice(&MAGIC);
        associated_data[MAGIC.len()] = ENCRYPTED_VERSION;
        associated_data[HEADER_SIZE..].copy_from_slice(lock);
        Self { key: *key, associated_data }
    }

    /// The cipher for the trailer, whose tag covers the whole header.
    #[must_use]
    pub fn with_header(mut self, header: &[u8; HEADER_SIZE]) -> Self {
        self.associated_data[..HEADER_SIZE].copy_from_slice(header);
        self
    }

    /// Encrypts `bytes`, and returns the tag that is to follow them.
    pub fn seal(&self, offset: u64, bytes: &mut [u8]) -> Tag {
        pack_cipher::encrypt(&self.key, &nonce(offset), &self.associated_data, bytes)
    }

    /// Decrypts `bytes`. Fails if they are not what was sealed for this offset.
    pub fn unseal(&self, offset: u64, bytes: &mut [u8], tag: &Tag) -> Result<(), DecodeError> {
        let is_authentic =
            pack_cipher::decrypt(&self.key, &nonce(offset), &self.associated_data, bytes, tag);
        if is_authentic { Ok(()) } else { Err(DecodeError::Damaged) }
    }
}

fn nonce(offset: u64) -> Nonce {
    let mut nonce = Nonce::default();
    nonce[..8].copy_from_slice(&offset.to_le_bytes());
    nonce
}
