//! Reads an index. Everything is checked here, once; the extractor trusts what it is given.

use super::{
    Block, Entry, EntryKind, Index, NO_PIECE, Piece, PieceKind, ROOT, Result, is_component, push,
    reserve,
};
use crate::format::block::BlockHeader;
use crate::format::reader::Reader;
use crate::format::section::{Sections, Tag};
use crate::format::{Flaw, limits};
use crate::sys::Time;

/// The columns that entries are read from, in step.
struct Columns<'a> {
    shapes: Reader<'a>,
    names: Reader<'a>,
    times: Reader<'a>,
    sizes: Reader<'a>,
    pieces: Reader<'a>,
    seconds: i64,
    /// Where the latest piece ended.
    block: usize,
    offset: u64,
}

#[inline(always)]
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Flaw::Damaged) }
}

impl<'a> Index<'a> {
    /// Reads an index whose blocks must fill the archive from `start` to `end` exactly.
    pub fn parse(bytes: &'a [u8], start: u64, end: u64) -> Result<Self> {
        let sections = Sections::parse(bytes)?;
        let column = |tag| Reader::new(sections.get(tag));
        let mut columns = Columns {
            shapes: column(Tag::Shapes),
            names: column(Tag::Names),
            times: column(Tag::Times),
            sizes: column(Tag::Sizes),
            pieces: column(Tag::Pieces),
            seconds: 0,
            block: 0,
            offset: 0,
        };
        let headers = sections.get(Tag::Blocks).as_chunks().0;
        // An entry takes at least two bytes of its column, and so does a piece.
        let mut index = Self {
            blocks: reserve(headers.len())?,
            entries: reserve((sections.get(Tag::Shapes).len() / 2).min(limits::ENTRIES))?,
            pieces: reserve(sections.get(Tag::Pieces).len() / 2)?,
            stored_size: 0,
            sections,
        };
        let mut position = start;
        for header in headers {
            let header = BlockHeader::parse(header, limits::BLOCK)?;
            push(&mut index.blocks, Block { header, position, first_piece: NO_PIECE })?;
            position += 1 + u64::from(header.coded_length);
        }
        ensure(position == end)?;
        loop {
            index.read_entry(&mut columns)?;
            if columns.shapes.is_empty() {
                break;
            }
        }
        let cache_name = index.sections.get(Tag::CacheName);
        ensure(cache_name.is_empty() || is_component(cache_name))?;
        index.thread_pieces();
        Ok(index)
    }

    fn read_entry(&mut self, columns: &mut Columns<'a>) -> Result<()> {
        let shape = columns.shapes.number();
        let mode = columns.shapes.number();
        columns.seconds = columns.seconds.wrapping_add(columns.times.signed());
        let nanoseconds = columns.times.number();
        ensure(mode <= 0o7777 && nanoseconds < 1_000_000_000)?;
        let mut entry = Entry {
            name: columns.names.string(),
            target: &[],
            modified: Time { seconds: columns.seconds, nanoseconds: nanoseconds as i64 },
            size: 0,
            parent: 0,
            original: self.entries.len() as u32,
            first_piece: NO_PIECE,
            mode: mode as u16,
            depth: 0,
            path_length: 0,
            kind: match shape % 4 {
                0 => EntryKind::File,
                1 => EntryKind::Directory,
                2 => EntryKind::Symlink,
                _ => EntryKind::HardLink,
            },
        };
        ensure(is_component(entry.name) || self.entries.is_empty() && entry.name.is_empty())?;
        match self.entries.len().checked_sub(1) {
            None => ensure(shape == EntryKind::Directory as u64)?,
            Some(previous) => self.attach(&mut entry, previous, shape / 4)?,
        }
        match entry.kind {
            EntryKind::Directory => {}
            EntryKind::File => self.read_pieces(&mut entry, columns)?,
            EntryKind::Symlink => {
                entry.target = columns.names.string();
                entry.size = entry.target.len() as u64;
                ensure((1..=limits::PATH).contains(&entry.target.len()))?;
            }
            EntryKind::HardLink => {
                let original =
                    self.entries.get(columns.sizes.number() as usize).ok_or(Flaw::Damaged)?;
                ensure(original.kind == EntryKind::File)?;
                (entry.original, entry.size, entry.first_piece) =
                    (original.original, original.size, original.first_piece);
            }
        }
        let Columns { shapes, names, times, sizes, .. } = columns;
        ensure(
            !(shapes.has_overrun()
                | names.has_overrun()
                | times.has_overrun()
                | sizes.has_overrun()),
        )?;
        push(&mut self.entries, entry)
    }

    /// Finds the entry's parent, `steps` up from the entry before it.
    fn attach(&self, entry: &mut Entry, mut at: usize, steps: u64) -> Result<()> {
        let mut elder: &[u8] = &[];
        for _ in 0..steps {
            ensure(at != ROOT)?;
            (elder, at) = (self.entries[at].name, self.entries[at].parent as usize);
        }
        let parent = &self.entries[at];
        // Names rise within a directory, so none stands twice.
        ensure(parent.kind == EntryKind::Directory && elder < entry.name)?;
        entry.parent = at as u32;
        entry.depth = parent.depth + 1;
        entry.path_length = parent.path_length + u16::from(at != ROOT) + entry.name.len() as u16;
        if usize::from(entry.path_length) > limits::PATH { Err(Flaw::PastLimit) } else { Ok(()) }
    }

    fn read_pieces(&mut self, entry: &mut Entry, columns: &mut Columns) -> Result<()> {
        entry.size = columns.sizes.number();
        if entry.size > limits::FILE {
            return Err(Flaw::PastLimit);
        }
        let mut file_offset = 0;
        while file_offset < entry.size {
            let kind = columns.pieces.number();
            let stored = kind != PieceKind::Hole as u64;
            let mut room = entry.size - file_offset;
            if kind == PieceKind::Elsewhere as u64 {
                columns.block = columns.pieces.number() as usize;
                columns.offset = columns.pieces.number();
            }
            let mut block_length = 0;
            if stored {
                block_length =
                    self.blocks.get(columns.block).ok_or(Flaw::Damaged)?.header.length.into();
                room = room.min(u64::saturating_sub(block_length, columns.offset));
            }
            let length = match columns.pieces.number() {
                0 => room,
                length => length,
            };
            ensure(
                kind <= PieceKind::Elsewhere as u64
                    && (1..=room).contains(&length)
                    && !columns.pieces.has_overrun(),
            )?;
            if stored {
                entry.first_piece = entry.first_piece.min(self.pieces.len() as u32);
                let (block, offset) = (columns.block as u32, columns.offset as u32);
                let piece = Piece {
                    file_offset,
                    entry: entry.original,
                    block,
                    offset,
                    length: length as u32,
                    next: NO_PIECE,
                };
                push(&mut self.pieces, piece)?;
                self.stored_size += length;
                columns.offset += length;
                if columns.offset == block_length {
                    (columns.block, columns.offset) = (columns.block + 1, 0);
                }
            }
            file_offset += length;
        }
        Ok(())
    }
}
