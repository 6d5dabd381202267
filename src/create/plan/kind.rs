//! Guesses what a file holds from a few samples, so that similar files can share a block.

use std::path::Path;

use pack_core::codec::sniff;

use crate::host;

const SAMPLE_LENGTH: usize = 4096;

/// A kind with fewer bytes than this does not gain from blocks of its own.
pub const OWN_BLOCKS_FROM: u64 = 1 << 20;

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
    /// The kind of bytes in memory, which may come from the middle of a file.
    pub fn of_bytes(bytes: &[u8]) -> Self {
        const SAMPLES: usize = 8;
        let step = bytes.len().div_ceil(SAMPLE_LENGTH * SAMPLES).max(1);
        let samples: Vec<_> = bytes.chunks(SAMPLE_LENGTH).step_by(step).collect();
        let share = |test: fn(&[u8]) -> bool| {
            100 * samples.iter().filter(|sample| test(sample)).count() / samples.len().max(1)
        };
        let is_code = |sample: &[u8]| sniff::is_x86(sample) || sniff::is_arm64(sample);
        if PROGRAM_MAGICS.iter().any(|magic| bytes.starts_with(magic))
            || samples.len() >= SAMPLES / 2 && share(is_code) >= 25
        {
            Self::Program
        } else if share(sniff::is_text) > 50 {
            Self::Text
        } else if share(sniff::looks_random) > 80 {
            Self::Noise
        } else {
            Self::Data
        }
    }

    /// The kind of a file, from its start and a few samples. A file that cannot be opened counts as
    /// text here, and the error is reported when the file is stored.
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
