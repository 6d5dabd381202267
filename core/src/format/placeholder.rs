//! A *placeholder* is a run of zeros in a packed file. Extraction fills it with a text that
//! contains the target directory's path, such as a program's library search path.

use alloc::vec::Vec;

use super::index::write::{put_byte_string, put_number};
use super::reader::Reader;
use crate::codec::DecodeError;

#[derive(Clone, Copy)]
pub struct Placeholder<'a> {
    pub entry: u64,
    pub offset: u64,
    /// The number of zeros. The text must be shorter, so that a NUL ends it.
    pub room: u64,
    /// The text, as a [template](super::template).
    pub word: &'a [u8],
    /// For a search path: the template to use if the target's path has a character that a search
    /// path cannot hold.
    pub fallback: &'a [u8],
}

/// The placeholders that a section lists.
pub struct Placeholders<'a>(Reader<'a>);

impl Placeholder<'_> {
    pub fn append_to(&self, section: &mut Vec<u8>) {
        for number in [self.entry, self.offset, self.room] {
            put_number(section, number);
        }
        put_byte_string(section, self.word);
        put_byte_string(section, self.fallback);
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
