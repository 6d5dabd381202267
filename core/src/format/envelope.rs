//! The *envelope* is everything around an archive's blocks: the launcher (the program that runs the
//! archive), the header and the trailer.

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
/// The size of the lock, which follows the header of an encrypted archive.
pub const LOCK_SIZE: usize = 68;
pub const TRAILER_SIZE: usize = BlockHeader::SIZE + END_MARK.len();

/// How an `sh` launcher starts. Its own length follows, in decimal.
pub const SH_START: &[u8] = b"#!/bin/sh\n#pack ";

/// Where an ELF launcher holds its own length: `p_filesz` of the first program header.
pub const ELF_LENGTH_AT: usize = 96;

/// A Windows launcher has its length at [`ELF_LENGTH_AT`] too, inside the DOS program. This mark
/// comes right before the length.
pub const WINDOWS_MARK: [u8; 4] = *b"pack";

/// The fields of a Windows launcher that Authenticode signing rewrites: the PE checksum and the
/// location of the signature. They count as zeros in the launcher's checksum.
pub const SIGNED_FIELDS: [Range<usize>; 2] = [216..220, 296..304];

/// The first bytes of a file: enough to find the length of its launcher.
pub type Head = [u8; ELF_LENGTH_AT + 4];

/// The offsets of an archive's parts.
pub struct Envelope {
    /// The launcher's length, which is where the header starts.
    pub start: u64,
    pub header: Header,
    pub index: BlockHeader,
    /// Where the first block starts.
    pub blocks_start: u64,
    /// Where the index's block starts, which is where the data blocks end.
    pub index_start: u64,
}

/// The header, whose layout is the same in every version of the format.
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

/// The length that a launcher records for itself, or 0 if `head` is not the start of a launcher.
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
        let field = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at]);
        let header =
            Self { version: bytes[MAGIC.len()], length: field(1), launcher_checksum: field(2) };
        if checksum(&bytes[..HEADER_SIZE - 8], 0) != field(3)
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
        let available = self.length - (HEADER_SIZE + TRAILER_SIZE) as u64;
        if u64::from(index.coded_length) < available {
            Ok(index)
        } else {
            Err(DecodeError::Damaged)
        }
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
