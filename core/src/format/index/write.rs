//! Writes an index.

use alloc::vec::Vec;

use super::entry::EntryKind;
use super::pieces::PieceKind;
use crate::format::block::BlockHeader;
use crate::format::section::Tag;
use crate::time::Time;

/// A run of a file's bytes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Extent {
    /// Where the bytes are stored; `None` if they are all zero.
    pub place: Option<Place>,
    pub length: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Place {
    pub block: u32,
    pub offset: u32,
}

/// An entry's type, with the data that belongs to that type.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    File(&'a [Extent]),
    Directory,
    Symlink(&'a [u8]),
    /// The number of the entry that this one links to.
    HardLink(usize),
}

/// Builds an index. Add each directory before its contents, and the contents sorted by name.
#[derive(Default)]
pub struct IndexWriter<'a> {
    blocks: &'a [BlockHeader],
    shapes: Vec<u8>,
    names: Vec<u8>,
    times: Vec<u8>,
    sizes: Vec<u8>,
    pieces: Vec<u8>,
    /// The depth that a child of the previous entry would have.
    next_depth: usize,
    seconds: i64,
    next_place: Place,
}

impl<'a> IndexWriter<'a> {
    pub fn new(blocks: &'a [BlockHeader]) -> Self {
        Self { blocks, ..Self::default() }
    }

    /// Adds an entry. The first is the root, at depth 0.
    pub fn add(&mut self, depth: usize, name: &[u8], mode: u32, modified: Time, content: Content) {
        put_string(&mut self.names, name);
        let kind = match content {
            Content::Directory => EntryKind::Directory,
            Content::File(extents) => {
                self.add_extents(extents);
                EntryKind::File
            }
            Content::Symlink(target) => {
                put_string(&mut self.names, target);
                EntryKind::Symlink
            }
            Content::HardLink(original) => {
                put_number(&mut self.sizes, original as u64);
                EntryKind::HardLink
            }
        };
        put_number(&mut self.shapes, 4 * (self.next_depth - depth) as u64 + kind as u64);
        put_number(&mut self.shapes, mode.into());
        let step = modified.seconds.wrapping_sub(self.seconds);
        put_number(&mut self.times, zigzag(step));
        put_number(&mut self.times, modified.nanoseconds as u64);
        (self.next_depth, self.seconds) = (depth + 1, modified.seconds);
    }

    fn add_extents(&mut self, extents: &[Extent]) {
        let mut left = extents.iter().map(|extent| extent.length).sum();
        put_number(&mut self.sizes, left);
        for &Extent { place, length } in extents {
            let mut max_length = left;
            match place {
                None => put_number(&mut self.pieces, PieceKind::Hole as u64),
                Some(Place { block, offset }) => {
                    if place == Some(self.next_place) {
                        put_number(&mut self.pieces, PieceKind::Next as u64);
                    } else {
                        for number in [PieceKind::Elsewhere as u32, block, offset] {
                            put_number(&mut self.pieces, number.into());
                        }
                    }
                    let in_block = u64::from(self.blocks[block as usize].length - offset);
                    max_length = max_length.min(in_block);
                    self.next_place = if length == in_block {
                        Place { block: block + 1, offset: 0 }
                    } else {
                        Place { block, offset: offset + length as u32 }
                    };
                }
            }
            put_number(&mut self.pieces, if length == max_length { 0 } else { length });
            left -= length;
        }
    }

    /// The whole index, with the archive's `settings` first. Empty sections are left out.
    pub fn finish(self, settings: &[(Tag, Vec<u8>)]) -> Vec<u8> {
        let blocks = self.blocks.iter().flat_map(|header| header.to_bytes()).collect();
        let columns = [
            (Tag::Names, self.names),
            (Tag::Shapes, self.shapes),
            (Tag::Pieces, self.pieces),
            (Tag::Times, self.times),
            (Tag::Sizes, self.sizes),
            (Tag::Blocks, blocks),
        ];
        let mut index = Vec::new();
        for (tag, bytes) in settings.iter().chain(&columns).filter(|(_, bytes)| !bytes.is_empty()) {
            put_section(&mut index, *tag as u64, bytes);
        }
        index
    }
}

pub fn put_section(index: &mut Vec<u8>, tag: u64, bytes: &[u8]) {
    put_number(index, tag);
    put_byte_string(index, bytes);
}

/// Appends `string` after its length.
pub fn put_byte_string(bytes: &mut Vec<u8>, string: &[u8]) {
    put_number(bytes, string.len() as u64);
    bytes.extend_from_slice(string);
}

/// Moves the sign to the lowest bit, so that small numbers of either sign stay short.
pub fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

pub(crate) fn put_string(bytes: &mut Vec<u8>, string: &[u8]) {
    bytes.extend_from_slice(string);
    bytes.push(0);
}

pub fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
