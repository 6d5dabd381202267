//! Opens an encrypted archive.
//!
//! The checks that need no passphrase come first, so that nobody types a passphrase for a truncated
//! download.

use alloc::boxed::Box;

use super::features::Features;
use super::locate::{Payload, find_payload};
use super::open::{Decryption, Opened, Source};
use crate::codec::DecodeError;
use crate::encryption::{Cipher, Lock, Passphrase, SEALED_TRAILER_SIZE, TAG_SIZE};
use crate::format::envelope::{ENCRYPTED_VERSION, Envelope, HEADER_SIZE, LOCK_SIZE, TRAILER_SIZE};
use crate::message::{Message, Result};
use crate::os::File;

const BEFORE_BLOCKS: u64 = (HEADER_SIZE + LOCK_SIZE) as u64;

/// The index's ID byte and tag, and the trailer.
const AFTER_BLOCKS: u64 = (1 + TAG_SIZE + SEALED_TRAILER_SIZE) as u64;

/// An encrypted archive that is complete, and whose key can be derived within the limits.
pub struct Locked<'a> {
    source: Source<'a>,
    payload: Payload,
    lock: Lock,
}

impl<'a> Locked<'a> {
    pub fn new(file: File, name: &'a [u8], features: Features) -> Result<Self> {
        let payload = find_payload(&file, name)?;
        let source = Source { file, name, features, decryption: None };
        let header = &payload.header;
        if header.version != ENCRYPTED_VERSION || header.length < BEFORE_BLOCKS + AFTER_BLOCKS {
            return Err(source.undecodable(DecodeError::Damaged));
        }
        let mut lock = [0; LOCK_SIZE];
        source.read_exact_at(&mut lock, payload.start + HEADER_SIZE as u64)?;
        let lock = Lock::parse(&lock).map_err(|error| match error {
            DecodeError::PastLimit => {
                Message::new("cannot read \"%\": the cost of deriving its key is past the limit")
                    .name(name)
            }
            _ => source.undecodable(error),
        })?;
        Ok(Self { source, payload, lock })
    }

    pub fn lock(&self) -> &Lock {
        &self.lock
    }

    /// Derives the key, and decrypts the index.
    pub fn open(self, passphrase: &Passphrase) -> Result<Opened<'a>> {
        let Self { mut source, payload, lock } = self;
        let Some(cipher) = lock.open(passphrase).map_err(|error| source.undecodable(error))? else {
            return Err(Message::new("cannot decrypt \"%\": wrong passphrase").name(source.name));
        };
        let start = payload.start;
        let envelope = read_envelope(&source, payload, cipher)?;
        source.decryption = Some(Box::new(Decryption { cipher, start, unseal }));
        let mut opened = Opened::at(source, envelope)?;
        // From here on this checksum only identifies the archive in temporary names. Other users can
        // see those, so it must not depend on the contents.
        opened.envelope.index.checksum = lock.checksum();
        Ok(opened)
    }
}

fn read_envelope(source: &Source, payload: Payload, cipher: Cipher) -> Result<Envelope> {
    let Payload { start, header, header_bytes } = payload;
    let (mut trailer, place) = ([0; TRAILER_SIZE], header.length - SEALED_TRAILER_SIZE as u64);
    source.read_exact_at(&mut trailer, start + place)?;
    let whole = Decryption { cipher: cipher.with_header(&header_bytes), start, unseal };
    unseal(&whole, source, &mut trailer, start + place)?;
    let index = header.parse_trailer(&trailer).map_err(|error| source.undecodable(error))?;
    let room = header.length - BEFORE_BLOCKS - AFTER_BLOCKS;
    let Some(blocks_length) = room.checked_sub(index.coded_length.into()) else {
        return Err(source.undecodable(DecodeError::Damaged));
    };
    let blocks_start = start + BEFORE_BLOCKS;
    Ok(Envelope { start, header, index, blocks_start, index_start: blocks_start + blocks_length })
}

#[inline(never)]
fn unseal(decryption: &Decryption, source: &Source, bytes: &mut [u8], position: u64) -> Result<()> {
    let mut tag = [0; TAG_SIZE];
    source.read_exact_at(&mut tag, position + bytes.len() as u64)?;
    let outcome = decryption.cipher.unseal(position - decryption.start, bytes, &tag);
    outcome.map_err(|error| source.undecodable(error))
}
