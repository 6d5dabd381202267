//! Tests 64 bytes at once. Byte by byte, finding the fields would take most of the time to apply a
//! patch.

/// A bit for each of `bytes` that is `value` where `mask` has ones.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn portable(bytes: &[u8; 64], mask: u8, value: u8) -> u64 {
    bytes.iter().rev().fold(0, |bits, byte| bits << 1 | u64::from(byte & mask == value))
}

#[cfg(not(target_arch = "x86_64"))]
pub fn bytes_that_match(bytes: &[u8; 64], mask: u8, value: u8) -> u64 {
    portable(bytes, mask, value)
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
pub fn bytes_that_match(bytes: &[u8; 64], mask: u8, value: u8) -> u64 {
    use core::arch::x86_64::*;

    // SAFETY: every x86-64 CPU has SSE2, and the load is of a slice of 16 bytes.
    let part = |at: usize| unsafe {
        let loaded = _mm_loadu_si128(bytes[at..at + 16].as_ptr().cast());
        let masked = _mm_and_si128(loaded, _mm_set1_epi8(mask as i8));
        (_mm_movemask_epi8(_mm_cmpeq_epi8(masked, _mm_set1_epi8(value as i8))) as u64) << at
    };
    part(0) | part(16) | part(32) | part(48)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn the_vector_search_equals_the_portable_one(bytes: [u8; 64], mask: u8, value: u8) {
            let found = super::bytes_that_match(&bytes, mask, value & mask);
            prop_assert_eq!(found, super::portable(&bytes, mask, value & mask));
        }
    }
}
