//! Writes deflate's bits to a slice, least significant bit first.

#[derive(Default)]
pub struct Output<'a> {
    bytes: &'a mut [u8],
    /// The number of complete bytes so far. Bytes past the slice's end are counted but not written.
    pub length: usize,
    pending: u64,
    count: usize,
}

impl<'a> Output<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// Writes `value` in `count` bits. `value` must fit, and `count` must be at most 56. Up to
    /// eight bytes after the value may be overwritten.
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
