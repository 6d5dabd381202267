//! Reads and writes bit streams, most significant bit first.

use alloc::vec::Vec;

/// The bits from bit `position` on, at the top of a word. At least 57 are valid; past the end of
/// `input` they are zeros.
#[inline(always)]
pub fn peek(input: &[u8], position: usize) -> u64 {
    u64::from_be_bytes(window(input, position / 8)) << (position % 8)
}

/// The eight bytes from `at` on, with zeros past the end.
#[inline(always)]
pub fn window(input: &[u8], at: usize) -> [u8; 8] {
    #[inline(never)]
    #[cold]
    fn padded(rest: &[u8]) -> [u8; 8] {
        core::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
    }
    let rest = if at <= input.len() { &input[at..] } else { &[] };
    match rest.first_chunk() {
        Some(bytes) => *bytes,
        None => padded(rest),
    }
}

/// Reads up to 32 bits and moves past them.
#[inline(never)]
pub fn take(input: &[u8], position: &mut usize, count: usize) -> usize {
    let value = peek(input, *position).unbounded_shr(64 - count as u32);
    *position += count;
    value as usize
}

/// Gathers bits into bytes.
#[derive(Default)]
pub struct BitWriter {
    /// The bytes that are complete. The caller may remove them at any time.
    pub bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl BitWriter {
    pub fn appending_to(bytes: Vec<u8>) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// Writes `value` in `count` bits. `value` must fit, and `count` must be at most 32.
    #[inline]
    pub fn put(&mut self, value: u32, count: u32) {
        self.pending = self.pending << count | u64::from(value);
        self.count += count;
        if self.count >= 32 {
            self.count -= 32;
            self.bytes.extend_from_slice(&((self.pending >> self.count) as u32).to_be_bytes());
        }
    }

    /// Pads the last byte with zero bits, and returns how many bits it added.
    pub fn align(&mut self) -> u8 {
        let padding = self.count.wrapping_neg() % 8;
        self.put(0, padding);
        while self.count > 0 {
            self.count -= 8;
            self.bytes.push((self.pending >> self.count) as u8);
        }
        padding as u8
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.align();
        self.bytes
    }
}
