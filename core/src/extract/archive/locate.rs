//! Finds the payload in an archive's file. The search starts at the front of the file. So bytes that
//! a signing tool appends do no harm, and the error for a truncated file can say how much is missing.

use crate::codec::DecodeError;
use crate::format::envelope::{
    Envelope, HEADER_SIZE, Head, Header, MAGIC, TRAILER_SIZE, VERSION, launcher_length,
};
use crate::message::{Message, Result};
use crate::os::{Error, File};

/// The start of a payload, which can be read without a passphrase in every version of the format.
pub struct Payload {
    /// The launcher's length, which is where the header starts.
    pub start: u64,
    pub header: Header,
    pub header_bytes: [u8; HEADER_SIZE],
}

/// Finds the parts of an archive that is not encrypted.
pub fn locate(file: &File, name: &[u8]) -> Result<Envelope> {
    let Payload { start, header, .. } = find_payload(file, name)?;
    let (mut trailer, at) = ([0; TRAILER_SIZE], start + header.length - TRAILER_SIZE as u64);
    read(file, name, &mut trailer, at)?;
    let index = match header.version {
        VERSION => header.parse_trailer(&trailer),
        _ => Err(DecodeError::TooNew),
    };
    let index = index.map_err(|error| Message::undecodable(name, error))?;
    let index_start = at - 1 - u64::from(index.coded_length);
    Ok(Envelope { start, header, index, blocks_start: start + HEADER_SIZE as u64, index_start })
}

/// Finds the header, and checks that the file holds all of the payload.
#[inline(always)]
pub fn find_payload(file: &File, name: &[u8]) -> Result<Payload> {
    let unreadable = |error| Message::cannot("read", name, error);
    let undecodable = |error| Message::undecodable(name, error);
    let size = file.status().map_err(unreadable)?.size;
    let mut head: Head = [0; _];
    read(file, name, &mut head, 0)?;
    let start = launcher_length(&head);
    let header_end = start.saturating_add(HEADER_SIZE as u64);
    if start != 0 && header_end > size {
        return Err(incomplete(name, "at least ", header_end - size));
    }
    let mut header_bytes = [0; HEADER_SIZE];
    read(file, name, &mut header_bytes, start)?;
    if !header_bytes.starts_with(&MAGIC) {
        let template = "cannot read \"%\": \
            it is not a pack archive, or is damaged, or a tool such as strip rewrote it";
        return Err(Message::new(template).name(name));
    }
    let header = Header::parse(&header_bytes).map_err(undecodable)?;
    let end = start.saturating_add(header.length);
    if end > size {
        return Err(incomplete(name, "", end - size));
    }
    Ok(Payload { start, header, header_bytes })
}

/// Leaves the part of `buffer` that lies past the end of the file as it is.
#[inline(never)]
fn read(file: &File, name: &[u8], buffer: &mut [u8], offset: u64) -> Result<()> {
    match file.read_exact_at(buffer, offset) {
        Ok(()) | Err(Error::ENDS_EARLY) => Ok(()),
        Err(error) => Err(Message::cannot("read", name, error)),
    }
}

#[inline(never)]
fn incomplete(name: &[u8], bound: &str, missing: u64) -> Message {
    let template = "cannot read \"%\": it is incomplete, %% bytes are missing\n\
        hint: download it again, and do not strip it";
    Message::new(template).name(name).text(bound).number(missing)
}
