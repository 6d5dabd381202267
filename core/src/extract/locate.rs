//! Finds the payload from the front of a file, so that whatever a signer appends does no harm and a
//! cut file can say how much is missing.

use crate::format::envelope::{
    Envelope, HEADER_SIZE, Head, Header, MAGIC, TRAILER_SIZE, launcher_length,
};
use crate::message::{Message, Result};
use crate::os::{Error, File};

pub fn locate(file: &File, name: &[u8]) -> Result<Envelope> {
    let unreadable = |error| Message::cannot("read", name, error);
    let undecodable = |error| Message::undecodable(name, error);
    // What a short file lacks reads as zeros.
    let read = |buffer: &mut [u8], offset| match file.read_exact_at(buffer, offset) {
        Ok(()) | Err(Error::ENDS_EARLY) => Ok(()),
        Err(error) => Err(unreadable(error)),
    };
    let size = file.status().map_err(unreadable)?.size;
    let mut head: Head = [0; _];
    read(&mut head, 0)?;
    let start = launcher_length(&head);
    let header_end = start.saturating_add(HEADER_SIZE as u64);
    if start != 0 && header_end > size {
        return Err(incomplete(name, "at least ", header_end - size));
    }
    let mut header = [0; HEADER_SIZE];
    read(&mut header, start)?;
    if !header.starts_with(&MAGIC) {
        let template = "cannot read \"%\": \
            it is not a pack archive, or is damaged, or a tool such as strip rewrote it";
        return Err(Message::new(template).name(name));
    }
    let header = Header::parse(&header).map_err(undecodable)?;
    let end = start.saturating_add(header.length);
    if end > size {
        return Err(incomplete(name, "", end - size));
    }
    let mut trailer = [0; TRAILER_SIZE];
    read(&mut trailer, end - TRAILER_SIZE as u64)?;
    let index = header.parse_trailer(&trailer).map_err(undecodable)?;
    Ok(Envelope { start, header, index })
}

#[inline(never)]
fn incomplete(name: &[u8], bound: &str, missing: u64) -> Message {
    let template = "cannot read \"%\": it is incomplete, %% bytes are missing\n\
        hint: download it again, and do not strip it";
    Message::new(template).name(name).text(bound).number(missing)
}
