//! Guesses what a file holds from a few samples, so that like can be stored with like.

use std::path::Path;

use pack_core::codec::sniff;

use crate::host;

const SAMPLE_LENGTH: usize = 4096;

/// How ELF, PE, `ar` and Mach-O files start.
const PROGRAM_MAGICS: [&[u8]; 4] = [b"\x7fELF", b"MZ", b"!<arch>\n", b"\xcf\xfa\xed\xfe"];

/// What a file looks like. Kinds are stored in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Text,
    Data,
    Program,
    /// Compressed or encrypted already.
    Noise,
}

impl Kind {
    /// Judges a file by its start and by a few places within. One that cannot be opened counts as
    /// text here, and is reported when its turn comes to be read.
    pub fn of(path: &Path, size: u64) -> Self {
        if size == 0 {
            return Self::Text;
        }
        let Ok(file) = host::open_without_waiting(path) else { return Self::Text };
        let mut buffer = [0; SAMPLE_LENGTH];
        let Ok(length) = host::read_at(&file, &mut buffer, 0) else { return Self::Data };
        let start = &buffer[..length];
        if PROGRAM_MAGICS.iter().any(|magic| start.starts_with(magic)) {
            return Self::Program;
        }
        if sniff::is_text(start) {
            return Self::Text;
        }
        // The middle of each quarter.
        let eighth = size.saturating_sub(SAMPLE_LENGTH as u64) / 8;
        let is_noise = [1, 3, 5, 7].into_iter().all(|eighths| {
            host::read_at(&file, &mut buffer, eighths * eighth)
                .is_ok_and(|length| sniff::looks_random(&buffer[..length]))
        });
        if is_noise { Self::Noise } else { Self::Data }
    }
}
