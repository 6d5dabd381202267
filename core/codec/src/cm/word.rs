//! The word model: tracks words, lines and brackets in text.

use super::contexts::mix_hash;

/// The bit that sets `a` apart from `A`.
const LOWER_CASE: u8 = 0x20;

#[derive(Default)]
pub struct WordModel {
    /// A case-insensitive hash of the current word's letters; 0 between words.
    pub word: u32,
    pub previous: u32,
    pub before_previous: u32,
    /// The shape of the latest text: its bytes, with each word reduced to `A` or `a` and each digit
    /// to `0`.
    pub outline: u32,
    /// The first byte of this line that is not white space; 0 until there is one.
    pub line_opener: u8,
    /// The brackets that are open, innermost lowest.
    pub brackets: u32,
    line_start: usize,
    previous_line_start: usize,
}

impl WordModel {
    /// Updates the state with `byte`. `end` is the position after that byte.
    #[inline(always)]
    pub fn advance(&mut self, byte: u8, end: usize) {
        if byte.is_ascii_alphabetic() || byte >= 0x80 {
            if self.word == 0 {
                let mark = b'A' | byte & LOWER_CASE;
                self.outline = self.outline << 8 | u32::from(mark);
            }
            self.word = mix_hash(self.word, (byte | LOWER_CASE).into());
        } else {
            if self.word != 0 {
                (self.before_previous, self.previous, self.word) = (self.previous, self.word, 0);
            }
            let mark = if byte.is_ascii_digit() { b'0' } else { byte };
            if self.outline as u8 != mark {
                self.outline = self.outline << 8 | u32::from(mark);
            }
            match byte {
                b'(' | b'[' | b'{' => self.brackets = self.brackets << 8 | u32::from(byte),
                b')' | b']' | b'}' => self.brackets >>= 8,
                b'\n' => {
                    (self.previous_line_start, self.line_start) = (self.line_start, end);
                    self.line_opener = 0;
                }
                _ => {}
            }
        }
        if self.line_opener == 0 && byte > b' ' {
            self.line_opener = byte;
        }
    }

    #[inline(always)]
    pub fn column(&self, past: &[u8]) -> usize {
        past.len() - self.line_start
    }

    /// The byte in this column of the line before.
    #[inline(always)]
    pub fn above(&self, past: &[u8]) -> u8 {
        let at = self.previous_line_start + self.column(past);
        if at < self.line_start { past.get(at).copied().unwrap_or(0) } else { 0 }
    }
}
