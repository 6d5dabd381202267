//! The checksum of the format. It detects accidental damage, but not deliberate changes.

/// XXH64. Always 0 when fuzzing, because few random inputs would pass a real checksum.
#[inline(never)]
pub fn checksum(bytes: &[u8], seed: u64) -> u64 {
    if cfg!(fuzzing) { 0 } else { xxhash_rust::xxh64::xxh64(bytes, seed) }
}
