//! What surrounds the blocks: the launcher before them, the header and the trailer.

use alloc::vec::Vec;
use core::ops::Range;

use super::block::BlockHeader;
use super::checksum::checksum;
use super::limits;
use crate::codec::DecodeError;
use crate::text::{leading_number, without};

pub const MAGIC: [u8; 7] = *b"\x89pack\r\n";
pub const VERSION: u8 = 1;
pub const ENCRYPTED_VERSION: u8 = 2;
const END_MARK: [u8; 6] = *b"\x89kcap\n";

pub const HEADER_SIZE: usize = 32;
/// What follows the header of an encrypted archive.
pub const LOCK_SIZE: usize = 68;
pub const TRAILER_SIZE: usize = BlockHeader::SIZE + END_MARK.len();

/// How an `sh` launcher starts. Its own length follows, in decimal.
pub const SH_START: &[u8] = b"#!/bin/sh\n#pack ";

/// Where an ELF launcher holds its own length: `p_filesz` of the first program header.
pub const ELF_LENGTH_AT: usize = 96;

/// In a Windows launcher this stands right before that same place, within the DOS program.
pub const WINDOWS_MARK: [u8; 4] = *b"pack";

/// What Authenticode rewrites in a Windows launcher: its checksum, and where the signature lies.
/// They are zeros when the launcher's checksum is taken.
pub const SIGNED_FIELDS: [Range<usize>; 2] = [216..220, 296..304];

/// Enough of a file's start to tell its launcher's length.
pub type Head = [u8; ELF_LENGTH_AT + 4];

/// Where an archive's parts lie.
pub struct Envelope {
    /// The launcher's length, which is where the header starts.
    pub start: u64,
    pub header: Header,
    pub index: BlockHeader,
    /// Where the first block starts.
    pub blocks_start: u64,
    /// Where the index's block starts, which is where the others end.
    pub index_start: u64,
}

/// It is the same in every version.
pub struct Header {
    pub version: u8,
    /// The length from the header's first byte to the trailer's last.
    pub length: u64,
    pub launcher_checksum: u64,
}

impl Envelope {
    /// Where the trailer ends.
    pub fn end(&self) -> u64 {
        self.start + self.header.length
    }
}

pub fn is_for_windows(launcher: &[u8]) -> bool {
    launcher.starts_with(b"MZ")
        && launcher.get(ELF_LENGTH_AT - 4..ELF_LENGTH_AT) == Some(&WINDOWS_MARK)
}

/// The length that a launcher gives for itself; 0 if `head` starts none.
#[inline(always)]
pub fn launcher_length(head: &Head) -> u64 {
    match head.last_chunk() {
        Some(length) if head.starts_with(b"\x7fELF") || is_for_windows(head) => {
            u32::from_le_bytes(*length).into()
        }
        _ => without(head, SH_START).and_then(leading_number).unwrap_or(0),
    }
}

impl Header {
    /// Reads what follows the [`MAGIC`].
    #[inline(always)]
    pub fn parse(bytes: &[u8; HEADER_SIZE]) -> Result<Self, DecodeError> {
        let word = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at]);
        let header =
            Self { version: bytes[MAGIC.len()], length: word(1), launcher_checksum: word(2) };
        if checksum(&bytes[..HEADER_SIZE - 8], 0) != word(3)
            || header.length < (HEADER_SIZE + TRAILER_SIZE) as u64
        {
            return Err(DecodeError::Damaged);
        }
        Ok(header)
    }

    /// The index's block header, from the trailer of this payload.
    #[inline(always)]
    pub fn parse_trailer(&self, trailer: &[u8; TRAILER_SIZE]) -> Result<BlockHeader, DecodeError> {
        let (Some(index), true) = (trailer.first_chunk(), trailer.ends_with(&END_MARK)) else {
            return Err(DecodeError::Damaged);
        };
        let index = BlockHeader::parse(index, limits::DECODER_MEMORY)?;
        let room = self.length - (HEADER_SIZE + TRAILER_SIZE) as u64;
        if u64::from(index.coded_length) < room { Ok(index) } else { Err(DecodeError::Damaged) }
    }
}

/// The header of a payload of `length` bytes that follows `launcher`.
pub fn header(version: u8, launcher: &[u8], length: u64) -> [u8; HEADER_SIZE] {
    let mut header =
        [&MAGIC[..], &[version], &length.to_le_bytes(), &checksum(launcher, 0).to_le_bytes()]
            .concat();
    header.extend(checksum(&header, 0).to_le_bytes());
    header.try_into().expect("these are all its fields")
}

pub fn trailer(index: BlockHeader) -> Vec<u8> {
    [&index.to_bytes()[..], &END_MARK].concat()
}
