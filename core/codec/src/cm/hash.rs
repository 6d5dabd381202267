//! The hash that contexts are built with.

/// Folds `value` into `hash`.
#[inline(always)]
pub fn mix_hash(hash: u32, value: u32) -> u32 {
    (hash.rotate_left(15) ^ value).wrapping_add(1).wrapping_mul(0x2c9d_6f35)
}
