//! Recognises an archive whose line ends were converted on its way, as FTP's text mode and git's
//! `autocrlf` do.

use std::fs::File;

use crate::host;

/// Enough to hold any launcher, and the header behind it.
const SEARCHED: usize = 1 << 20;

/// How an sh launcher starts with CRLF and with CR for its line ends.
const CONVERTED_STARTS: [&[u8]; 2] = [b"#!/bin/sh\r\n#pack ", b"#!/bin/sh\r#pack "];

/// How launchers start, where a conversion has left that alone.
const STARTS: [&[u8]; 2] = [b"#!/bin/sh\n#pack ", b"\x7fELF"];

/// What conversions make of the header's magic, which ends in CRLF for this purpose, with the
/// version behind it.
const CONVERTED_MAGICS: [&[u8]; 4] =
    [b"\x89pack\n\x01", b"\x89pack\r\r\n\x01", b"\x89pack\n\x02", b"\x89pack\r\r\n\x02"];

/// For a file that could not be opened as an archive.
pub fn is_converted(file: &File) -> bool {
    let mut start = vec![0; SEARCHED];
    let length = host::read_at(file, &mut start, 0).unwrap_or(0);
    let start = &start[..length];
    let starts_as = |starts: [&[u8]; 2]| starts.iter().any(|bytes| start.starts_with(bytes));
    let holds = |magic: &&[u8]| start.windows(magic.len()).any(|bytes| bytes == *magic);
    starts_as(CONVERTED_STARTS) || (starts_as(STARTS) && CONVERTED_MAGICS.iter().any(holds))
}
