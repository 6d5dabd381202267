//! Gathers deflate's bits, which run from the least significant, in a slice.

#[derive(Default)]
pub struct Output<'a> {
    bytes: &'a mut [u8],
    /// The whole bytes so far. What would lie past the slice's end is counted, and dropped.
    pub length: usize,
    pending: u64,
    count: usize,
}

impl<'a> Output<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// Writes `value`, which has at most `count` bits; and that is at most 56. Up to eight bytes
    /// after it may be overwritten.
    #[inline(always)]
    pub fn put_inline(&mut self, value: u64, count: usize) {
        self.pending |= value << self.count;
        self.count += count;
        let word = self.pending.to_le_bytes();
        match self.bytes.get_mut(self.length..self.length + word.len()) {
            Some(room) => room.copy_from_slice(&word),
            None => put_near_end(self.bytes, self.length, word),
        }
        self.length += self.count / 8;
        self.pending >>= self.count & !7;
        self.count %= 8;
    }

    #[inline(never)]
    pub fn put(&mut self, value: usize, count: usize) {
        self.put_inline(value as u64, count);
    }

    /// Fills the last byte with zeros.
    pub fn align(&mut self) {
        self.put(0, self.count.wrapping_neg() % 8);
    }
}

#[cold]
#[inline(never)]
fn put_near_end(bytes: &mut [u8], at: usize, word: [u8; 8]) {
    for (slot, byte) in bytes.iter_mut().skip(at).zip(word) {
        *slot = byte;
    }
}
