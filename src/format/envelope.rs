//! What surrounds the blocks: the launcher before them, the header and the trailer.

use super::block::BlockHeader;
use super::{Flaw, checksum, limits};
use crate::message::{Message, Result};
use crate::sys::{Errno, Fd};
use crate::text::{leading_number, without};
use crate::variant::ELF_LENGTH_AT;

const MAGIC: [u8; 7] = *b"\x89pack\r\n";
pub const VERSION: u8 = 1;
const END_MARK: [u8; 6] = *b"\x89kcap\n";

pub const HEADER_SIZE: usize = 32;
pub const TRAILER_SIZE: usize = BlockHeader::SIZE + END_MARK.len();

/// How an `sh` launcher starts. Its own length follows, in decimal.
pub const SH_START: &[u8] = b"#!/bin/sh\n#pack ";

/// Where an archive's parts lie.
pub struct Envelope {
    /// The launcher's length, which is where the header starts.
    pub start: u64,
    /// The length from the header's first byte to the trailer's last.
    pub length: u64,
    pub index: BlockHeader,
    #[cfg(feature = "packer")]
    launcher_checksum: u64,
}

impl Envelope {
    /// Finds the payload from the front of the file, so that whatever a signer appends does no
    /// harm and a cut file can say how much is missing.
    pub fn read(file: Fd, name: &[u8]) -> Result<Self> {
        let unreadable = |errno| Message::cannot("read", name, errno);
        let size = file.status().map_err(unreadable)?.size;
        let mut head = [0; ELF_LENGTH_AT + 8];
        let start = match file.read_exact_at(&mut head, 0) {
            Ok(()) | Err(Errno::ENDS_EARLY) => launcher_length(&head),
            Err(errno) => return Err(unreadable(errno)),
        };
        let mut header = [[0; 8]; HEADER_SIZE / 8];
        let whole = file.read_exact_at(header.as_flattened_mut(), start) != Err(Errno::ENDS_EARLY);
        let [[magic @ .., version], length, _, stored] = header;
        if !whole && start != 0 {
            return Err(cut(
                name,
                "at least ",
                start.wrapping_add(HEADER_SIZE as u64).wrapping_sub(size),
            ));
        }
        if magic != MAGIC {
            return Err(Message::new(
                "cannot read \"%\": it is not a pack archive, or is damaged, or a tool such as strip rewrote it",
            )
            .name(name));
        }
        let length = u64::from_le_bytes(length);
        if checksum(header[..3].as_flattened(), 0) != u64::from_le_bytes(stored)
            || length < (HEADER_SIZE + TRAILER_SIZE) as u64
        {
            return Err(Flaw::Damaged.in_file(name));
        }
        if version != VERSION {
            return Err(Flaw::TooNew.in_file(name));
        }
        let end = start.saturating_add(length);
        if end > size {
            return Err(cut(name, "", end - size));
        }
        let mut trailer = [0; TRAILER_SIZE];
        file.read_exact_at(&mut trailer, end - TRAILER_SIZE as u64).map_err(unreadable)?;
        let index = parse_trailer(&trailer, length).map_err(|flaw| flaw.in_file(name))?;
        Ok(Self {
            start,
            length,
            index,
            #[cfg(feature = "packer")]
            launcher_checksum: u64::from_le_bytes(header[2]),
        })
    }

    /// Checks the launcher, which reading the payload does not depend on.
    #[cfg(feature = "packer")]
    pub fn check_launcher(&self, file: Fd, name: &[u8]) -> Result<()> {
        let mut launcher = vec![0; self.start.min(limits::LAUNCHER) as usize];
        file.read_exact_at(&mut launcher, 0)
            .map_err(|errno| Message::cannot("read", name, errno))?;
        if checksum(&launcher, 0) == self.launcher_checksum {
            return Ok(());
        }
        Err(Message::new("cannot trust \"%\": its stub is damaged or altered\nhint: `pack extract` does not need the stub").name(name))
    }

    /// Where the first block starts.
    pub fn blocks_start(&self) -> u64 {
        self.start + HEADER_SIZE as u64
    }

    /// Where the index's block starts, which is where the others end.
    pub fn index_start(&self) -> u64 {
        self.start + self.length - TRAILER_SIZE as u64 - 1 - u64::from(self.index.coded_length)
    }
}

/// The length that a launcher gives for itself; 0 if `head` starts none.
fn launcher_length(head: &[u8; ELF_LENGTH_AT + 8]) -> u64 {
    match (head, without(head, SH_START)) {
        ([0x7f, b'E', b'L', b'F', .., a, b, c, d, _, _, _, _], _) => {
            u32::from_le_bytes([*a, *b, *c, *d]).into()
        }
        (_, digits) => digits.and_then(leading_number).unwrap_or(0),
    }
}

fn parse_trailer(
    trailer: &[u8; TRAILER_SIZE],
    length: u64,
) -> core::result::Result<BlockHeader, Flaw> {
    let (Some(index), Some(&END_MARK)) = (trailer.first_chunk(), trailer.last_chunk()) else {
        return Err(Flaw::Damaged);
    };
    let index = BlockHeader::parse(index, limits::DECODER_MEMORY)?;
    let room = length - (HEADER_SIZE + TRAILER_SIZE) as u64;
    if u64::from(index.coded_length) < room { Ok(index) } else { Err(Flaw::Damaged) }
}

fn cut(name: &[u8], bound: &str, missing: u64) -> Message {
    Message::new("cannot read \"%\": it is incomplete, %% bytes are missing\nhint: download it again, and do not strip it")
        .name(name)
        .text(bound)
        .number(missing)
}

/// The header of a payload of `length` bytes that follows `launcher`.
#[cfg(feature = "packer")]
pub fn header(launcher: &[u8], length: u64) -> Vec<u8> {
    let mut header =
        [&MAGIC[..], &[VERSION], &length.to_le_bytes(), &checksum(launcher, 0).to_le_bytes()]
            .concat();
    header.extend(checksum(&header, 0).to_le_bytes());
    header
}

#[cfg(feature = "packer")]
pub fn trailer(index: BlockHeader) -> Vec<u8> {
    [&index.to_bytes()[..], &END_MARK].concat()
}
