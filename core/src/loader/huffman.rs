//! Decoding tables for DEFLATE's Huffman codes.

/// The longest code.
const MAX_LENGTH: u8 = 15;

/// One entry for each value of the next bits, as many as the longest code in use has.
#[repr(C)]
pub struct Table {
    /// A symbol, above four bits for the length of its code.
    entries: [u16; 1 << MAX_LENGTH],
    mask: usize,
}

impl Table {
    pub const EMPTY: Self = Self { entries: [0; 1 << MAX_LENGTH], mask: 0 };

    /// The symbol whose code `bits` starts with, and the code's length.
    #[inline(always)]
    pub fn look_up(&self, bits: usize) -> (usize, usize) {
        let entry = usize::from(self.entries[bits & self.mask & ((1 << MAX_LENGTH) - 1)]);
        (entry / 16, entry % 16)
    }

    /// Builds the table one code length at a time, doubling it in between.
    #[inline(never)]
    pub fn build(&mut self, lengths: &[u8]) {
        // Codes are read from their first bit on, so they are counted with their bits reversed.
        let (mut code, mut size) = (0, 1);
        for length in 1..MAX_LENGTH + 1 {
            self.entries.copy_within(..size, size);
            size *= 2;
            self.mask = size - 1;
            for (symbol, _) in lengths.iter().enumerate().filter(|(_, own)| **own == length) {
                self.entries[code % (1 << MAX_LENGTH)] = (16 * symbol) as u16 | u16::from(length);
                let mut bit = size / 2;
                while code & bit != 0 {
                    code ^= bit;
                    bit /= 2;
                }
                // A carry out of the last bit means that every code has been given.
                if bit == 0 {
                    return;
                }
                code |= bit;
            }
        }
    }
}
