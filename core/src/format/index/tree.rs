//! A parsed index, and queries on it.

use alloc::vec::Vec;

use super::entry::{Block, Entry, EntryKind};
use super::pieces::Pieces;
use crate::format::section::{Sections, Tag};
use crate::text::append;

#[derive(Clone)]
pub struct Index<'a> {
    pub sections: Sections<'a>,
    pub blocks: Vec<Block>,
    /// Parents come first.
    pub entries: Vec<Entry<'a>>,
    pub piece_count: usize,
    /// The bytes of the wanted files, not counting holes.
    pub stored_size: u64,
    /// The decoded size of the blocks that the wanted files need.
    pub decoded_size: u64,
}

impl<'a> Index<'a> {
    #[inline(never)]
    pub fn entry(&self, number: u32) -> &Entry<'a> {
        &self.entries[number as usize]
    }

    /// All entries but the root.
    pub fn below_root(&self) -> &[Entry<'a>] {
        self.entries.get(1..).unwrap_or_default()
    }

    /// A reader of pieces. The caller must pass it every entry, in order.
    pub fn pieces(&self) -> Pieces<'_> {
        Pieces::new(self.sections.get(Tag::Pieces), &self.blocks)
    }

    /// Whether a block must be [rebuilt](crate::format::expanded) once it is decoded.
    pub fn is_expanded(&self, block: usize) -> bool {
        self.sections.get(Tag::Expanded).get(block).is_some_and(|&mark| mark != 0)
    }

    /// Appends an entry's path below the root.
    #[inline(never)]
    pub fn append_path(&self, path: &mut Vec<u8>, entry: &Entry) {
        if entry.depth > 1 {
            self.append_path(path, self.entry(entry.parent));
            append(path, b"/");
        }
        append(path, entry.name);
    }

    #[inline(always)]
    pub fn path(&self, entry: &Entry) -> Vec<u8> {
        let mut path = Vec::new();
        self.append_path(&mut path, entry);
        path
    }

    /// The number of wanted files, including hard links, and their total size.
    pub fn files_and_size(&self) -> (u64, u64) {
        let (mut files, mut size) = (0, 0u64);
        for entry in self.entries.iter().filter(|entry| entry.is_wanted) {
            files += u64::from(entry.is_file());
            if entry.kind == EntryKind::File {
                size = size.saturating_add(entry.size);
            }
        }
        (files, size)
    }

    /// The most memory that one thread takes to decode a block.
    #[inline(never)]
    pub fn memory_per_thread(&self) -> usize {
        self.blocks.iter().fold(0, |most, block| most.max(block.header.memory()))
    }
}
