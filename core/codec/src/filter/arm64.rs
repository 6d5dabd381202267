//! ARM64: calls (`BL`) and page addresses (`ADRP`).

use super::address::{Direction, moved};

/// A call has six bits of opcode above its target, which counts instructions.
const BL: u32 = 0x9400_0000;
const BL_TARGET: u32 = 0x03ff_ffff;

/// Only pages up to 512 MiB ahead are converted: other words with this opcode are mostly data.
const ADRP: u32 = 0x9000_0000;
const ADRP_MASK: u32 = 0x9ff0_0000;

/// The page number's lowest two bits stand at bit 29, and its next fifteen at bit 5.
const PAGE_LOW: u32 = 0b11;
const PAGE_HIGH: u32 = 0x1_fffc;

const REGISTER: u32 = 0x1f;

/// If `word` is an `ADRP` within reach, returns the page that it names, relative to its own page.
#[inline(always)]
pub fn page_of(word: u32) -> Option<u32> {
    (word & ADRP_MASK == ADRP).then_some(word >> 29 & PAGE_LOW | word >> 3 & PAGE_HIGH)
}

/// Converts code whose first byte stands at `position`.
#[inline(always)]
pub fn convert(block: &mut [u8], mut position: u32, direction: Direction) {
    for bytes in block.as_chunks_mut::<4>().0 {
        let word = u32::from_le_bytes(*bytes);
        if word & !BL_TARGET == BL {
            let target = moved(word, direction.step(position / 4), BL_TARGET.leading_zeros());
            *bytes = (BL | target & BL_TARGET).to_le_bytes();
        } else if let Some(page) = page_of(word) {
            let page = page.wrapping_add(direction.step(position / 4096));
            let page_bits = (page & PAGE_LOW) << 29 | (page & PAGE_HIGH) << 3;
            *bytes = (ADRP | page_bits | word & REGISTER).to_le_bytes();
        }
        position = position.wrapping_add(4);
    }
}
