//! The checksum of the format. It finds accidents, and is no defence against forgery.

/// XXH64. Fuzzing sets it aside, or few inputs would get past it.
#[inline(never)]
pub fn checksum(bytes: &[u8], seed: u64) -> u64 {
    if cfg!(fuzzing) { 0 } else { xxhash_rust::xxh64::xxh64(bytes, seed) }
}
