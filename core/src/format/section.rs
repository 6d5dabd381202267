//! The tagged sections that make up the index.

use alloc::boxed::Box;

use super::limits;
use super::reader::Reader;
use super::template::memory_to_show;
use crate::codec::DecodeError;

/// A reader must understand a section with an odd tag, and may skip one with an even tag.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Tag {
    Blocks = 1,
    Label = 2,
    Shapes = 3,
    HelpText = 4,
    Names = 5,
    /// The command's `argv[0]` is the name that the archive was started with.
    CallersName = 6,
    Times = 7,
    /// Other users may read the extracted tree.
    Readable = 8,
    Sizes = 9,
    /// On Windows, the command and the hooks get a console without a window.
    HiddenConsole = 10,
    Pieces = 11,
    License = 13,
    Command = 15,
    Environment = 17,
    /// Makes the archive an app, and names its directory in the cache.
    CacheName = 19,
    Before = 21,
    Cleanup = 23,
    NeedsRoot = 25,
    /// Makes the archive makeself-compatible, and holds the settings for that.
    Makeself = 27,
    /// The [placeholders](super::placeholder) that extraction fills with the target's path.
    Placeholders = 29,
    /// For each block, whether it is in expanded form.
    Expanded = 31,
    /// Makes the archive an update, and describes the old release and the patches.
    Update = 35,
    /// The check value and the old mode of each file in an update, and which files users may edit.
    UpdateDetails = 36,
}

const TAG_LIMIT: usize = Tag::UpdateDetails as usize + 1;

/// The one odd tag below the limit that has no meaning yet.
const UNUSED_TAG: u64 = 33;

/// The bytes of each section. An absent section reads as empty.
#[derive(Clone)]
pub struct Sections<'a>(Box<[&'a [u8]; TAG_LIMIT]>);

/// Iterates over a section that is a list of byte strings, each preceded by its length.
pub struct ByteStrings<'a>(Reader<'a>);

impl<'a> Sections<'a> {
    #[inline(never)]
    pub fn parse(index: &'a [u8]) -> Result<Self, DecodeError> {
        let mut sections = Self(Box::new([&[]; TAG_LIMIT]));
        let mut reader = Reader::new(index);
        while !reader.is_empty() {
            let tag = reader.number();
            let length = reader.number();
            let bytes = reader.bytes(length);
            match sections.0.get_mut(tag as usize) {
                _ if reader.has_overrun() => return Err(DecodeError::Damaged),
                Some(slot) if tag != UNUSED_TAG => *slot = bytes,
                _ if tag % 2 == 1 => return Err(DecodeError::TooNew),
                _ => {}
            }
        }
        Ok(sections)
    }

    /// Each section of a valid `index`, known or not, with the number of its tag.
    pub fn each(index: &'a [u8]) -> impl Iterator<Item = (u64, &'a [u8])> {
        let mut sections = ByteStrings(Reader::new(index));
        core::iter::from_fn(move || Some((sections.0.number(), sections.next()?)))
    }

    /// Whether the settings can be shown within [`limits::SETTINGS`]. Only `pack` checks this. A
    /// stub need not, because whoever wrote the settings also supplied the stub.
    pub fn are_within_limit(&self) -> bool {
        let texts = [Tag::Label, Tag::License, Tag::HelpText, Tag::Makeself];
        let mut memory: usize = texts.into_iter().map(|tag| self.get(tag).len()).sum();
        for tag in [Tag::Command, Tag::Environment, Tag::Before, Tag::Cleanup] {
            for template in self.byte_strings(tag) {
                memory += memory_to_show(template, tag == Tag::Environment);
            }
        }
        memory <= limits::SETTINGS
    }

    #[inline(always)]
    pub fn get(&self, tag: Tag) -> &'a [u8] {
        self.0[tag as usize]
    }

    pub fn has(&self, tag: Tag) -> bool {
        !self.get(tag).is_empty()
    }

    pub fn byte_strings(&self, tag: Tag) -> ByteStrings<'a> {
        ByteStrings::new(self.get(tag))
    }
}

impl<'a> ByteStrings<'a> {
    pub fn new(section: &'a [u8]) -> Self {
        Self(Reader::new(section))
    }
}

impl<'a> Iterator for ByteStrings<'a> {
    type Item = &'a [u8];

    #[inline(never)]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.0.is_empty() || self.0.has_overrun() {
            return None;
        }
        let length = self.0.number();
        Some(self.0.bytes(length))
    }
}
