//! Reads the index's numbers and strings.

/// A cursor whose reads never fail: past the end it returns zeros or empty strings, and records the
/// overrun. One check after many reads takes much less code than a check for each read.
pub struct Reader<'a> {
    rest: &'a [u8],
    overrun: bool,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, overrun: false }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn has_overrun(&self) -> bool {
        self.overrun
    }

    #[inline(never)]
    pub fn bytes(&mut self, count: u64) -> &'a [u8] {
        let split = self.rest.split_at_checked(count as usize);
        self.overrun |= split.is_none();
        let bytes;
        (bytes, self.rest) = split.unwrap_or_default();
        bytes
    }

    /// An LEB128 number: seven bits to a byte, the lowest first. The top bit says that more follow.
    #[inline(never)]
    pub fn number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        while let Some((&byte, rest)) = self.rest.split_first()
            && shift < u64::BITS
        {
            self.rest = rest;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
        self.overrun = true;
        0
    }

    /// A number in zigzag form, with its sign in the lowest bit.
    pub fn signed(&mut self) -> i64 {
        let number = self.number();
        (number >> 1) as i64 ^ -((number & 1) as i64)
    }

    /// The bytes up to the next NUL.
    #[inline(never)]
    pub fn string(&mut self) -> &'a [u8] {
        let string = crate::text::until(self.rest, 0);
        self.bytes(string.len() as u64 + 1);
        string
    }
}
