//! Tracks what the word model of `cm` leaves out: punctuation, letters across words, and
//! indentation.

use crate::cm::contexts::mix_hash;
use crate::cm::word::WordModel;

#[derive(Default)]
pub struct TextModel {
    /// The latest letters, in lower case, ignoring all other bytes between them.
    letters: u32,
    /// The latest bytes that were neither letters nor white space.
    punctuation: u32,
    word_length: u32,
    /// The indentation of this line and of the previous line, in bytes.
    indent: u32,
    previous_indent: u32,
    /// The last byte of the line before.
    line_end: u8,
}

pub struct TextContexts {
    pub letters: u32,
    pub punctuation: u32,
    pub indent: u32,
    pub selector: u8,
}

impl TextModel {
    /// Updates the state with the last byte of `recent`. `words` must have seen that byte already.
    #[inline(always)]
    pub fn advance(&mut self, recent: u32, words: &WordModel) {
        let byte = recent as u8;
        if words.word != 0 {
            self.word_length += 1;
            self.letters = self.letters << 8 | u32::from(byte | (b'a' ^ b'A'));
        } else {
            self.word_length = 0;
            if byte > b' ' {
                self.punctuation = self.punctuation << 8 | u32::from(byte);
            }
        }
        if byte == b'\n' {
            (self.previous_indent, self.indent) = (self.indent, 0);
            self.line_end = (recent >> 8) as u8;
        } else if words.line_opener == 0 {
            self.indent += 1;
        }
    }

    /// For the byte in `column`, after the byte `order1`.
    #[inline(always)]
    pub fn contexts(&self, column: u32, order1: u32) -> TextContexts {
        let gap = if self.word_length == 0 { order1 } else { 256 };
        let indents = self.previous_indent << 8 | column.min(self.indent + 1);
        let mark = mix_hash(self.punctuation & 0xff, 0) >> 29;
        TextContexts {
            letters: mix_hash(self.letters & 0xff_ffff, gap),
            punctuation: mix_hash(self.punctuation, gap),
            indent: mix_hash(indents, order1 << 8 | u32::from(self.line_end)),
            // The tens of the column tell when a line is about to be wrapped.
            selector: (self.word_length.min(3) << 6 | (column / 10).min(7) << 3 | mark) as u8,
        }
    }
}
