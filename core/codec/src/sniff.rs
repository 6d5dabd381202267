//! Cheap guesses at what kind of data some bytes are.

/// The length of one sample: long enough to classify, and short enough to cost almost no time.
const SAMPLE: usize = 2048;

/// [`looks_random`] is always false for fewer bytes than this.
pub const MIN_SAMPLE: usize = 512;

/// Samples taken from a block at most.
const SAMPLES: usize = 64;

/// Evenly spread parts of `data`, each starting at a multiple of eight.
pub fn samples(data: &[u8]) -> impl Iterator<Item = &[u8]> {
    data.chunks(SAMPLE).step_by(data.len().div_ceil(SAMPLE * SAMPLES).max(1))
}

/// Text has next to no control characters, in any encoding built on ASCII.
pub fn is_text(data: &[u8]) -> bool {
    let controls = data.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace()).count();
    controls * 16 <= data.len()
}

/// Compiled x86 code has many moves with a REX prefix, near calls and near jumps.
pub fn is_x86(data: &[u8]) -> bool {
    let typical = |bytes: &&[u8; 5]| {
        matches!(
            **bytes,
            [0x41 | 0x44 | 0x48 | 0x49 | 0x4c | 0x4d, 0x83 | 0x85 | 0x89 | 0x8b | 0x8d, ..]
                | [0x0f, 0x84 | 0x85 | 0xb6, ..]
                | [0xe8, _, _, _, 0x00 | 0xff]
        )
    };
    data.array_windows().filter(typical).count() * 48 > data.len()
}

/// Compiled ARM64 code has many of a few common loads, stores, moves and calls.
pub fn is_arm64(data: &[u8]) -> bool {
    let words = data.as_chunks::<4>().0;
    let count = |opcodes: &[u8]| words.iter().filter(|word| opcodes.contains(&word[3])).count();
    count(&[0x94, 0x97]) * 64 > words.len()
        && count(&[0x52, 0x91, 0xa9, 0xaa, 0xb9, 0xf9]) * 4 > words.len()
}

/// Whether the bytes are spread so evenly that only repeats could shrink them.
pub fn looks_random(data: &[u8]) -> bool {
    let mut counts = [0u64; 256];
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
    // The chance that two bytes are equal is 1/256 for noise; allow an eighth more.
    let equal_pairs: u64 = counts.iter().map(|count| count * count.saturating_sub(1)).sum();
    let length = data.len() as u64;
    data.len() >= MIN_SAMPLE && equal_pairs * 256 * 8 < length * length * 9
}
