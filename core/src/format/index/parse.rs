//! Reads an index. Everything is checked here, once; the extractor trusts what it is given.

use alloc::vec::Vec;

use super::entry::{Block, Entry, EntryKind, ROOT, is_component, reserve};
use super::pieces::Pieces;
use super::tree::Index;
use crate::codec::{Codec, DecodeError};
use crate::format::block::BlockHeader;
use crate::format::limits;
use crate::format::reader::Reader;
use crate::format::section::{Sections, Tag};
use crate::time::Time;

type Result<T> = core::result::Result<T, DecodeError>;

/// The sections that hold the entries' fields. Each entry takes its next values from every column.
struct Columns<'a> {
    shapes: Reader<'a>,
    names: Reader<'a>,
    times: Reader<'a>,
    sizes: Reader<'a>,
    /// The previous entry's time. The next entry's time is stored as a difference from it.
    seconds: i64,
}

#[inline(always)]
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(DecodeError::Damaged) }
}

#[inline(always)]
fn within_limit(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(DecodeError::PastLimit) }
}

impl<'a> Index<'a> {
    /// Reads an index whose blocks must fill the archive exactly from `start` to `end`. Each block
    /// is followed by an authentication tag of `tag_size` bytes.
    pub fn parse(bytes: &'a [u8], start: u64, end: u64, tag_size: u64) -> Result<Self> {
        let sections = Sections::parse(bytes)?;
        let cache_name = sections.get(Tag::CacheName);
        ensure(cache_name.is_empty() || is_component(cache_name))?;
        let mut index = Self {
            blocks: read_blocks(sections.get(Tag::Blocks), start, end, tag_size)?,
            entries: read_entries(&sections)?,
            sections,
            piece_count: 0,
            stored_size: 0,
            decoded_size: 0,
        };
        index.decoded_size = index.blocks.iter().map(|block| u64::from(block.header.length)).sum();
        index.check_pieces()?;
        Ok(index)
    }

    /// Validates all pieces, and sets each file's `codec` and `is_one_piece` from them.
    fn check_pieces(&mut self) -> Result<()> {
        let mut pieces = Pieces::new(self.sections.get(Tag::Pieces), &self.blocks);
        for number in 0..self.entries.len() {
            let original = self.entries[number].original as usize;
            self.entries[number].codec = self.entries[original].codec;
            let entry = &mut self.entries[number];
            let stored_before = self.stored_size;
            while let Some(piece) = pieces.next_of(entry)? {
                if self.stored_size == stored_before {
                    entry.codec = self.blocks[piece.block as usize].header.codec;
                    entry.is_one_piece = u64::from(piece.length) == entry.size;
                }
                self.stored_size += u64::from(piece.length);
                self.piece_count += 1;
            }
        }
        Ok(())
    }
}

fn read_blocks(table: &[u8], mut position: u64, end: u64, tag_size: u64) -> Result<Vec<Block>> {
    let headers = table.as_chunks().0;
    // Each block takes at least its ID byte, so the file's own length bounds this memory.
    ensure(headers.len() as u64 <= end - position)?;
    let mut blocks = reserve(headers.len())?;
    for header in headers {
        let header = BlockHeader::parse(header, limits::BLOCK)?;
        within_limit(blocks.len() < blocks.capacity())?;
        blocks.push(Block { header, position });
        position += 1 + u64::from(header.coded_length) + tag_size;
    }
    ensure(position == end)?;
    Ok(blocks)
}

fn read_entries<'a>(sections: &Sections<'a>) -> Result<Vec<Entry<'a>>> {
    let column = |tag| Reader::new(sections.get(tag));
    let mut columns = Columns {
        shapes: column(Tag::Shapes),
        names: column(Tag::Names),
        times: column(Tag::Times),
        sizes: column(Tag::Sizes),
        seconds: 0,
    };
    // An entry's shape takes at least two bytes.
    let mut entries = reserve((sections.get(Tag::Shapes).len() / 2).min(limits::ENTRIES))?;
    loop {
        let entry = read_entry(&mut columns, &entries)?;
        let Columns { shapes, names, times, sizes, .. } = &columns;
        ensure(![shapes, names, times, sizes].into_iter().any(Reader::has_overrun))?;
        within_limit(entries.len() < entries.capacity())?;
        entries.push(entry);
        if shapes.is_empty() {
            return Ok(entries);
        }
    }
}

fn read_entry<'a>(columns: &mut Columns<'a>, earlier: &[Entry<'a>]) -> Result<Entry<'a>> {
    let shape = columns.shapes.number();
    let mode = columns.shapes.number();
    columns.seconds = columns.seconds.wrapping_add(columns.times.signed());
    let nanoseconds = columns.times.number();
    ensure(mode <= 0o7777 && nanoseconds < 1_000_000_000)?;
    let (steps_up, kind) = (shape / 4, shape % 4);
    let mut entry = Entry {
        name: columns.names.string(),
        target: &[],
        modified: Time { seconds: columns.seconds, nanoseconds: nanoseconds as i64 },
        size: 0,
        number: earlier.len() as u32,
        parent: ROOT as u32,
        original: earlier.len() as u32,
        mode: mode as u16,
        depth: 0,
        path_length: 0,
        kind: match kind {
            0 => EntryKind::File,
            1 => EntryKind::Directory,
            2 => EntryKind::Symlink,
            _ => EntryKind::HardLink,
        },
        codec: Codec::Cat,
        has_pieces: false,
        is_one_piece: false,
        is_wanted: true,
    };
    ensure(is_component(entry.name) || earlier.is_empty() && entry.name.is_empty())?;
    match earlier.last() {
        None => ensure(entry.kind == EntryKind::Directory && steps_up == 0)?,
        Some(previous) => attach(&mut entry, earlier, previous, steps_up)?,
    }
    match entry.kind {
        EntryKind::Directory => {}
        EntryKind::File => {
            (entry.size, entry.has_pieces) = (columns.sizes.number(), true);
            within_limit(entry.size <= limits::FILE)?;
        }
        EntryKind::Symlink => {
            entry.target = columns.names.string();
            entry.size = entry.target.len() as u64;
            ensure((1..=limits::PATH).contains(&entry.target.len()))?;
        }
        EntryKind::HardLink => {
            let file = earlier.get(columns.sizes.number() as usize).ok_or(DecodeError::Damaged)?;
            ensure(file.kind == EntryKind::File)?;
            (entry.original, entry.size) = (file.number, file.size);
        }
    }
    Ok(entry)
}

/// Finds the entry's parent, `steps` up from the entry before it.
#[inline(always)]
pub fn attach(entry: &mut Entry, earlier: &[Entry], previous: &Entry, steps: u64) -> Result<()> {
    let mut parent = previous;
    let mut previous_sibling: &[u8] = &[];
    for _ in 0..steps {
        ensure(parent.depth > 0)?;
        previous_sibling = parent.name;
        parent = &earlier[parent.parent as usize];
    }
    // Names are in strictly increasing order within a directory, so there are no duplicates.
    ensure(parent.kind == EntryKind::Directory && previous_sibling < entry.name)?;
    entry.parent = parent.number;
    entry.depth = parent.depth + 1;
    let slash = u16::from(parent.depth > 0);
    entry.path_length = parent.path_length + slash + entry.name.len() as u16;
    within_limit(usize::from(entry.path_length) <= limits::PATH)
}
