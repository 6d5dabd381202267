//! The tagged sections that make up the index.

use alloc::vec::Vec;

use super::Flaw;
use super::reader::Reader;
use crate::text::{append, until};

/// A reader must understand a section with an odd tag, and may skip one with an even tag.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Tag {
    Blocks = 1,
    Label = 2,
    Shapes = 3,
    Names = 5,
    Times = 7,
    Sizes = 9,
    Pieces = 11,
    License = 13,
    Command = 15,
    Environment = 17,
    /// Makes the archive an app, and names its place in the cache.
    CacheName = 19,
}

const TAG_LIMIT: usize = Tag::CacheName as usize + 1;

/// In a stored word, stands before one of the letters below.
pub const REFERENCE: u8 = 0;
/// The directory that the archive was extracted to.
pub const REFERS_TO_TREE: u8 = b'D';
/// The value that the variable being set had before, then a colon; nothing if it was empty.
pub const REFERS_TO_HEAD: u8 = b'H';
/// A colon, then that value; nothing if it was empty.
#[cfg(feature = "packer")]
pub const REFERS_TO_TAIL: u8 = b'T';

/// The sections' bytes. One that is absent reads as empty.
pub struct Sections<'a>([&'a [u8]; TAG_LIMIT]);

impl<'a> Sections<'a> {
    pub fn parse(index: &'a [u8]) -> Result<Self, Flaw> {
        let mut sections = Self([&[]; TAG_LIMIT]);
        let mut reader = Reader::new(index);
        while !reader.is_empty() {
            let tag = reader.number();
            let length = reader.number();
            let bytes = reader.bytes(length);
            match sections.0.get_mut(tag as usize) {
                _ if reader.has_overrun() => return Err(Flaw::Damaged),
                Some(slot) => *slot = bytes,
                None if tag % 2 == 1 => return Err(Flaw::TooNew),
                None => {}
            }
        }
        Ok(sections)
    }

    #[inline(always)]
    pub fn get(&self, tag: Tag) -> &'a [u8] {
        self.0[tag as usize]
    }

    /// The words of a section that holds a list of them, each after its length.
    pub fn words(&self, tag: Tag) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let mut reader = Reader::new(self.get(tag));
        core::iter::from_fn(move || {
            (!reader.is_empty() && !reader.has_overrun()).then(|| {
                let length = reader.number();
                reader.bytes(length)
            })
        })
    }
}

/// A stored word with its references filled in. `earlier` is the value that its variable had.
#[inline(never)]
pub fn expand(mut word: &[u8], tree: &[u8], earlier: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    loop {
        let literal = until(word, REFERENCE);
        append(&mut text, literal);
        let Some([_, letter, rest @ ..]) = word.get(literal.len()..) else { return text };
        let (first, second): (&[u8], &[u8]) = match *letter {
            REFERS_TO_TREE => (tree, b""),
            // A stray colon would put the current directory on a search path.
            _ if earlier.is_empty() => (b"", b""),
            REFERS_TO_HEAD => (earlier, b":"),
            _ => (b":", earlier),
        };
        append(&mut text, first);
        append(&mut text, second);
        word = rest;
    }
}
