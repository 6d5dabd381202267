//! The inverse transform restores a block in parts, called *chains*. Each chain has its own start
//! row (primary index), so the chains do not depend on each other.

/// The inverse transform follows up to this many chains at once, so their cache misses overlap.
pub const MAX_CHAINS: usize = 64;

/// With shorter chains, storing the start rows would not pay: a small block fits the cache anyway.
const MIN_CHAIN_LENGTH: usize = 1 << 15;

/// How many bytes of a block each chain restores.
pub fn chain_length(block_length: usize) -> usize {
    block_length.div_ceil(MAX_CHAINS).max(MIN_CHAIN_LENGTH).next_power_of_two()
}
