//! ARM64: calls (`BL`) and page addresses (`ADRP`).

pub fn convert(block: &mut [u8], sign: u32) {
    let mut position = 0u32;
    for bytes in block.as_chunks_mut::<4>().0 {
        let word = u32::from_le_bytes(*bytes);
        if word >> 26 == 0x25 {
            let target = super::address::moved(word, (position >> 2).wrapping_mul(sign), 6);
            *bytes = (0x9400_0000 | target & 0x03ff_ffff).to_le_bytes();
        } else if word & 0x9ff0_0000 == 0x9000_0000 {
            // Only pages up to 512 MiB ahead: other words with this opcode are mostly data.
            let page = (word >> 29 & 3 | word >> 3 & 0x1_fffc)
                .wrapping_add((position >> 12).wrapping_mul(sign));
            *bytes = (word & 0x9ff0_001f | (page & 3) << 29 | (page & 0x1_fffc) << 3).to_le_bytes();
        }
        position += 4;
    }
}
