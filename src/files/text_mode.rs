//! Recognises an archive whose line ends were converted in transit, for example by FTP's text mode
//! or git's `autocrlf`.

use std::fs::File;

use crate::host;

/// Enough to hold any launcher, and the header behind it.
const SEARCH_LENGTH: usize = 1 << 20;

/// The start of an sh launcher after its line ends were converted to CRLF or to CR.
const CONVERTED_STARTS: [&[u8]; 2] = [b"#!/bin/sh\r\n#pack ", b"#!/bin/sh\r#pack "];

/// The starts of launchers that a conversion has not changed.
const STARTS: [&[u8]; 2] = [b"#!/bin/sh\n#pack ", b"\x7fELF"];

/// The payload header's magic number and version after a conversion. The magic number ends in CRLF
/// so that a conversion can be detected.
const CONVERTED_MAGICS: [&[u8]; 4] =
    [b"\x89pack\n\x01", b"\x89pack\r\r\n\x01", b"\x89pack\n\x02", b"\x89pack\r\r\n\x02"];

/// Whether a file that failed to open as an archive shows signs of a conversion.
pub fn is_converted(file: &File) -> bool {
    let mut start = vec![0; SEARCH_LENGTH];
    let length = host::read_at(file, &mut start, 0).unwrap_or(0);
    let start = &start[..length];
    let starts_as = |starts: [&[u8]; 2]| starts.iter().any(|bytes| start.starts_with(bytes));
    let contains = |magic: &&[u8]| start.windows(magic.len()).any(|bytes| bytes == *magic);
    starts_as(CONVERTED_STARTS) || (starts_as(STARTS) && CONVERTED_MAGICS.iter().any(contains))
}
