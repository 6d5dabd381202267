//! Placeholders: places in files that are filled with the target's path when they are extracted.

use alloc::vec::Vec;

use super::index::write::{put_number, put_word};
use super::reader::Reader;
use crate::codec::DecodeError;

#[derive(Clone, Copy)]
pub struct Placeholder<'a> {
    pub entry: u64,
    pub offset: u64,
    /// The zeros that the file has there. The text must leave at least one.
    pub room: u64,
    /// The text, as a [word](super::word).
    pub word: &'a [u8],
    /// For a text that is a search path: its word for a target that no such path can name.
    pub fallback: &'a [u8],
}

/// The placeholders that a section lists.
pub struct Placeholders<'a>(Reader<'a>);

impl Placeholder<'_> {
    pub fn append_to(&self, section: &mut Vec<u8>) {
        for number in [self.entry, self.offset, self.room] {
            put_number(section, number);
        }
        put_word(section, self.word);
        put_word(section, self.fallback);
    }
}

impl<'a> Placeholders<'a> {
    pub fn new(section: &'a [u8]) -> Self {
        Self(Reader::new(section))
    }

    pub fn read(&mut self) -> Result<Option<Placeholder<'a>>, DecodeError> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let (entry, offset, room) = (self.0.number(), self.0.number(), self.0.number());
        let placeholder =
            Placeholder { entry, offset, room, word: self.word(), fallback: self.word() };
        if self.0.has_overrun() { Err(DecodeError::Damaged) } else { Ok(Some(placeholder)) }
    }

    fn word(&mut self) -> &'a [u8] {
        let length = self.0.number();
        self.0.bytes(length)
    }
}
