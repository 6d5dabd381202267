//! Locates an archive's signature, which is right after the payload or in a file next to the
//! archive.

use std::fs::File;
use std::path::{Path, PathBuf};

use pack_core::format::envelope::{HEADER_SIZE, Head, Header, MAGIC, launcher_length};
use pack_core::format::signature::{FIRST_LINE, MAX_BYTES};

use super::signature::Signature;
use crate::encode::Observer;
use crate::error::{Error, Result, Term, Warning, cannot, quoted, text};
use crate::files::{Secret, open_archive_in};
use crate::host;

/// Any text may follow a detached signature, so its file may be longer than a signature.
pub const MAX_DETACHED_BYTES: u64 = 16 << 20;

/// An archive's end.
pub struct Ending {
    /// Where the payload ends. An appended signature covers all bytes before this offset.
    pub payload_end: u64,
    pub tail: Tail,
}

/// What follows the payload.
pub enum Tail {
    Nothing,
    Signature(Box<Signature>),
    /// Bytes that start like a signature, but are not exactly one valid signature.
    DamagedSignature,
    /// This many bytes of something else.
    Other(u64),
}

impl Ending {
    /// Reads the end of `file`, which has `size` bytes.
    pub fn of(file: &File, size: u64, path: &Path) -> Result<Self> {
        let Some(payload_end) = payload_end(file).filter(|&end| end <= size) else {
            return Err(why_unreadable(file, path));
        };
        let excess = size - payload_end;
        let mut bytes = vec![0; excess.min(MAX_BYTES + 1) as usize];
        host::read_exact_at(file, &mut bytes, payload_end).map_err(cannot("read", path))?;
        let tail = match Signature::parse_exactly(&bytes) {
            Some(signature) if excess <= MAX_BYTES => Tail::Signature(Box::new(signature)),
            _ if excess == 0 => Tail::Nothing,
            _ if bytes.starts_with(&FIRST_LINE) => Tail::DamagedSignature,
            _ => Tail::Other(excess),
        };
        Ok(Self { payload_end, tail })
    }
}

fn payload_end(file: &File) -> Option<u64> {
    let mut head: Head = [0; _];
    host::read_at(file, &mut head, 0).ok()?;
    let start = launcher_length(&head);
    let mut header = [0; HEADER_SIZE];
    host::read_exact_at(file, &mut header, start).ok().filter(|()| header.starts_with(&MAGIC))?;
    // The payload is not decoded here, so its format version is not checked.
    start.checked_add(Header::parse(&header).ok()?.length)
}

/// The error that the other subcommands give for a file that is truncated or is not an archive.
fn why_unreadable(file: &File, path: &Path) -> Error {
    let opened = file.try_clone().map_err(cannot("read", path));
    let refusal = opened.and_then(|file| open_archive_in(file, path, Secret::Missing)).err();
    refusal.unwrap_or_else(|| Error::cannot("read", path, "it changed while it was read"))
}

/// `x.run.sig` for `x.run`.
pub fn detached_path(archive: &Path) -> PathBuf {
    archive.with_added_extension("sig")
}

/// Warns that a detached signature is out of date. Call it after changing an archive.
pub fn warn_of_stale_detached(archive: &Path, observer: &dyn Observer) {
    let detached = detached_path(archive);
    if detached.is_file() {
        let message =
            format!("{} was made before this change to {}", quoted(&detached), quoted(archive));
        let hint = text!["make it again with ", Term::PackSignDetached];
        observer.warn(Warning::new(message).hint(hint));
    }
}
