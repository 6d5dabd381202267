//! x86-64: calls, and loads and stores relative to the instruction pointer.
//!
//! Whether four bytes are an address depends only on bytes that the filter leaves alone, and a
//! changed address stays within reach, so undoing it meets the same places.

/// Addresses within 2 to this power either way are changed. More would take data for addresses.
const REACH_BITS: u32 = 25;

/// Sixteen places to search, and the rest of an instruction that starts at the last.
const WINDOW: usize = 21;

pub fn convert(block: &mut [u8], sign: u32) {
    let mut at = 0;
    while let Some(window) = block.get_mut(at..).and_then(|rest| rest.first_chunk_mut::<WINDOW>()) {
        let found = first_opcode(window);
        if found < 16 {
            let start = found + if window[found] == CALL { 1 } else { 2 };
            at += start + 4;
            if let Some(bytes) = window[start..].first_chunk_mut() {
                let address = i32::from_le_bytes(*bytes);
                let unused = 31 - REACH_BITS;
                if address << unused >> unused == address {
                    let moved =
                        super::moved(address as u32, (at as u32).wrapping_mul(sign), unused);
                    *bytes = ((moved as i32) << unused >> unused).to_le_bytes();
                }
            }
        } else {
            at += 16;
        }
    }
}

const CALL: u8 = 0xe8;

/// 89, 8B, 8D and 8F: `mov` in either direction, `lea` and `pop`.
const MOVE: (u8, u8) = (0xf9, 0x89);

/// An addressing byte that means "instruction pointer plus 32 bits".
const POINTER_RELATIVE: (u8, u8) = (0xc7, 0x05);

/// The first of 16 places where an instruction with an address starts; 16 if there is none.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn first_opcode_portable(window: &[u8; WINDOW]) -> usize {
    let starts = |at: &usize| {
        window[*at] == CALL
            || window[*at] & MOVE.0 == MOVE.1
                && window[at + 1] & POINTER_RELATIVE.0 == POINTER_RELATIVE.1
    };
    (0..16).find(starts).unwrap_or(16)
}

#[cfg(not(target_arch = "x86_64"))]
use first_opcode_portable as first_opcode;

/// Byte by byte, the search would take as long as zstd takes to decode the block.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn first_opcode(window: &[u8; WINDOW]) -> usize {
    use core::arch::x86_64::*;

    // SAFETY: every x86-64 CPU has SSE2, and both loads lie within the window.
    unsafe {
        let opcodes = _mm_loadu_si128(window.as_ptr().cast());
        let addressing = _mm_loadu_si128(window.as_ptr().add(1).cast());
        let matches = |bytes, (mask, value): (u8, u8)| {
            _mm_cmpeq_epi8(
                _mm_and_si128(bytes, _mm_set1_epi8(mask as i8)),
                _mm_set1_epi8(value as i8),
            )
        };
        let moves = _mm_and_si128(matches(opcodes, MOVE), matches(addressing, POINTER_RELATIVE));
        let found = _mm_movemask_epi8(_mm_or_si128(moves, matches(opcodes, (0xff, CALL))));
        (found | 1 << 16).trailing_zeros() as usize
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn the_vector_search_equals_the_portable_one(window in prop::array::uniform21(prop_oneof![any::<u8>(), Just(0x8b), Just(0x05)])) {
            prop_assert_eq!(first_opcode(&window), first_opcode_portable(&window));
        }
    }

    #[test]
    fn calls_of_one_function_become_alike_and_unlinked_ones_stay() {
        let mut code = [
            [CALL, 95, 0, 0, 0],
            [CALL, 90, 0, 0, 0],
            [CALL, 0, 0, 0, 0],
            [0; 5],
            [0; 5],
            [0; 5],
            [0; 5],
        ];
        convert(code.as_flattened_mut(), 1);
        assert_eq!(code[..3], [[CALL, 100, 0, 0, 0], [CALL, 100, 0, 0, 0], [CALL, 0, 0, 0, 0]]);
    }
}
