//! x86-64: calls, and loads and stores relative to the instruction pointer.
//!
//! Whether four bytes are an address depends only on bytes that the filter never changes, and a
//! converted address stays within reach. So undoing the filter finds the same positions.

use core::hint::select_unpredictable;

use super::address::{Direction, moved};

/// Addresses within ±2^`REACH_BITS` are converted. A wider range would mistake data for addresses.
const REACH_BITS: u32 = 25;

/// Positions that are searched at once, one for each bit of a word.
const POSITIONS: usize = 64;

/// Those positions, and the rest of an instruction that starts at the last.
const WINDOW: usize = POSITIONS + 5;

pub fn convert(block: &mut [u8], direction: Direction) {
    // `overhang` is how far the last instruction of one window reaches into the next.
    let (mut at, mut overhang) = (0, 0);
    while let Some(window) = block.get_mut(at..).and_then(|rest| rest.first_chunk_mut::<WINDOW>()) {
        let (calls, moves) = opcodes(window);
        let mut left = (calls | moves) & !0 << core::mem::take(&mut overhang);
        while left != 0 {
            let found = left.trailing_zeros() as usize;
            let length = 5 + (moves >> found & 1) as usize;
            let end = found + length;
            if let Some(bytes) = window[..end].last_chunk_mut() {
                *bytes = converted(*bytes, direction.step((at + end) as u32));
            }
            left &= !0 << found << length;
            overhang = end.saturating_sub(POSITIONS);
        }
        at += POSITIONS;
    }
}

#[inline(always)]
fn converted(bytes: [u8; 4], step: u32) -> [u8; 4] {
    const UNUSED: u32 = 31 - REACH_BITS;
    let within_reach = |address: i32| address << UNUSED >> UNUSED;
    let address = i32::from_le_bytes(bytes);
    let changed = within_reach(moved(address as u32, step, UNUSED) as i32);
    select_unpredictable(within_reach(address) == address, changed, address).to_le_bytes()
}

const CALL: u8 = 0xe8;

/// A mask and a value for 89, 8B, 8D and 8F: `mov` in either direction, `lea` and `pop`.
const MOVE: (u8, u8) = (0xf9, 0x89);

/// A mask and a value for the ModRM byte that means "instruction pointer plus 32 bits".
const POINTER_RELATIVE: (u8, u8) = (0xc7, 0x05);

/// Returns two bit masks: the positions where a call starts, and the positions where a move with a
/// relative address starts.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn opcodes_portable(window: &[u8; WINDOW]) -> (u64, u64) {
    let is = |at: usize, (mask, value): (u8, u8)| u64::from(window[at] & mask == value);
    (0..POSITIONS).fold((0, 0), |(calls, moves), at| {
        (
            calls | is(at, (0xff, CALL)) << at,
            moves | (is(at, MOVE) & is(at + 1, POINTER_RELATIVE)) << at,
        )
    })
}

#[cfg(not(target_arch = "x86_64"))]
use opcodes_portable as opcodes;

/// Byte by byte, the search would take as long as zstd takes to decode the block.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn opcodes(window: &[u8; WINDOW]) -> (u64, u64) {
    use core::arch::x86_64::*;

    (0..POSITIONS / 16).rev().fold((0, 0), |(calls, moves), part| {
        // SAFETY: every x86-64 CPU has SSE2, and each load is of a slice of 16 bytes.
        let are = |offset: usize, (mask, value): (u8, u8)| unsafe {
            let bytes = _mm_loadu_si128(window[16 * part + offset..][..16].as_ptr().cast());
            let masked = _mm_and_si128(bytes, _mm_set1_epi8(mask as i8));
            _mm_movemask_epi8(_mm_cmpeq_epi8(masked, _mm_set1_epi8(value as i8))) as u64
        };
        (calls << 16 | are(0, (0xff, CALL)), moves << 16 | are(0, MOVE) & are(1, POINTER_RELATIVE))
    })
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use proptest::prelude::*;

    use super::*;

    fn code(length: impl Into<prop::collection::SizeRange>) -> impl Strategy<Value = Vec<u8>> {
        let likely = prop::sample::select(&[0, 0, 0xff, CALL, 0x8b, 0x05][..]);
        prop::collection::vec(prop_oneof![1 => any::<u8>(), 4 => likely], length)
    }

    fn convert_byte_by_byte(block: &mut [u8]) {
        let (mut at, end) = (0, block.len().saturating_sub(5) / POSITIONS * POSITIONS);
        while at < end {
            let is_move = block[at] & 0xf9 == 0x89 && block[at + 1] & 0xc7 == 0x05;
            if is_move || block[at] == CALL {
                at += 5 + usize::from(is_move);
                let address = block[..at].last_chunk_mut().unwrap();
                *address = converted(*address, at as u32);
            } else {
                at += 1;
            }
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn the_vector_search_equals_the_portable_one(window in code(WINDOW)) {
            let window = window.first_chunk().unwrap();
            prop_assert_eq!(opcodes(window), opcodes_portable(window));
        }

        #[test]
        fn windows_find_what_a_walk_through_the_bytes_finds(mut block in code(0..400)) {
            let mut expected = block.clone();
            convert_byte_by_byte(&mut expected);
            convert(&mut block, Direction::ToAbsolute);
            prop_assert_eq!(block, expected);
        }
    }

    #[test]
    fn calls_of_one_function_become_alike_and_unlinked_ones_stay() {
        let mut code = [[0; 5]; 14];
        code[..3].copy_from_slice(&[[CALL, 95, 0, 0, 0], [CALL, 90, 0, 0, 0], [CALL, 0, 0, 0, 0]]);
        convert(code.as_flattened_mut(), Direction::ToAbsolute);
        assert_eq!(code[..3], [[CALL, 100, 0, 0, 0], [CALL, 100, 0, 0, 0], [CALL, 0, 0, 0, 0]]);
    }
}
