//! Follows what `cm`'s word model does not: punctuation, tokens, and how lines begin.

use crate::cm::hash::mix_hash;
use crate::cm::word::WordModel;

#[derive(Default)]
pub struct TextModel {
    /// The latest bytes, with each run of white space as one space.
    pub squeezed: u64,
    pub letters: u64,
    /// The latest bytes that were neither letters nor white space.
    pub punctuation: u32,
    /// A hash of the bytes since the last white space, and of the token before.
    pub token: u32,
    pub previous_token: u32,
    pub word_length: u32,
    pub suffix: u32,
    pub line_word: u32,
    pub heading: u32,
    pub indent: u32,
    pub previous_indent: u32,
    pub line_end: u32,
}

impl TextModel {
    /// Takes in the last byte of `recent`, which `words` has taken in already.
    #[inline(always)]
    pub fn advance(&mut self, recent: u32, words: &WordModel) {
        let byte = recent as u8;
        let is_space = byte <= b' ';
        if !is_space || self.squeezed as u8 != b' ' {
            self.squeezed = self.squeezed << 8 | u64::from(byte.max(b' '));
        }
        if words.word != 0 {
            self.word_length += 1;
            self.letters = self.letters << 8 | u64::from(byte | 32);
        } else {
            if self.word_length != 0 {
                self.suffix = recent >> 8 & 0xffff;
                if self.line_word == 0 {
                    self.line_word = words.previous;
                    if self.indent == 0 { self.heading = words.previous }
                }
            }
            self.word_length = 0;
            if !is_space {
                self.punctuation = self.punctuation << 8 | u32::from(byte);
            }
        }
        if !is_space {
            self.token = mix_hash(self.token, byte.into());
        } else if self.token != 0 {
            (self.previous_token, self.token) = (self.token, 0);
        }
        if byte == b'\n' {
            (self.previous_indent, self.indent, self.line_word) = (self.indent, 0, 0);
            self.line_end = recent >> 8 & 0xff;
        } else if words.line_opener == 0 {
            self.indent += 1;
        }
    }
}
