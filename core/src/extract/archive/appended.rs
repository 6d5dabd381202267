//! Tells what follows an archive's payload. A signature is recognised by its first and last lines
//! alone. Only `pack verify` says whether a signature is good.

use super::open::Archive;
use crate::format::signature::{FIRST_LINE, LAST_LINE, MAX_BYTES};

#[derive(Clone, Copy, PartialEq)]
pub enum Appended {
    Nothing,
    Signature,
    /// This many bytes of something else.
    Other(u64),
}

impl Archive<'_> {
    pub fn appended(&self) -> Appended {
        let (file, end) = (&self.source.file, self.envelope.end());
        let size = file.status().map_or(0, |status| status.size);
        if size <= end {
            return Appended::Nothing;
        }
        let holds = |line: &[u8], offset| {
            let found = &mut [0; FIRST_LINE.len()][..line.len()];
            file.read_exact_at(found, offset).is_ok() && found == line
        };
        if size - end <= MAX_BYTES
            && holds(&FIRST_LINE, end)
            && holds(&LAST_LINE, size - LAST_LINE.len() as u64)
        {
            Appended::Signature
        } else {
            Appended::Other(size - end)
        }
    }
}
