//! The index: the tree of entries, and where each file's bytes lie.
//!
//! Entries name their parent and one path component, so no path can lead out of the tree or
//! through a symlink. Everything is checked here, once; the extractor trusts what it is given.

use alloc::vec::Vec;

use super::block::BlockHeader;
use super::reader::Reader;
use super::section::{Sections, Tag};
use super::{Flaw, limits};
use crate::sys::Time;
use crate::text::{append, until};

/// What an entry of an archive is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum EntryKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A symbolic link.
    Symlink,
    /// One more name for a file that stands earlier in the archive.
    HardLink,
}

/// Where a piece of a file lies.
#[derive(Clone, Copy)]
pub enum PieceKind {
    /// Nowhere: it is all zeros.
    Hole,
    /// Right after the piece before.
    #[cfg_attr(not(feature = "packer"), expect(dead_code, reason = "it is what the others leave"))]
    Next,
    /// At a block and offset that follow.
    Elsewhere,
}

/// Ends a list of pieces.
pub const NO_PIECE: u32 = u32::MAX;

/// The entry that all others descend from. Its name, if any, is the default target.
pub const ROOT: usize = 0;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// A symlink's target.
    pub target: &'a [u8],
    pub modified: Time,
    pub size: u64,
    pub parent: u32,
    /// The entry that holds a hard link's bytes; for others, their own number.
    pub original: u32,
    /// The piece with a file's first stored bytes.
    pub first_piece: u32,
    pub mode: u16,
    pub depth: u16,
    pub path_length: u16,
    pub kind: EntryKind,
}

/// A run of a file's bytes that lies within one block.
#[derive(Clone, Copy)]
pub struct Piece {
    pub file_offset: u64,
    pub entry: u32,
    pub block: u32,
    pub offset: u32,
    pub length: u32,
    /// Another piece of the same block.
    pub next: u32,
}

#[derive(Clone, Copy)]
pub struct Block {
    pub header: BlockHeader,
    /// Where its ID byte stands in the archive.
    pub position: u64,
    pub first_piece: u32,
}

pub struct Index<'a> {
    pub sections: Sections<'a>,
    pub blocks: Vec<Block>,
    pub entries: Vec<Entry<'a>>,
    pub pieces: Vec<Piece>,
    /// The bytes of all files, holes aside.
    pub stored_size: u64,
}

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

type Result<T> = core::result::Result<T, Flaw>;

#[inline(always)]
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Flaw::Damaged) }
}

/// Room for `count` values. Callers derive the count from bytes that are really there.
#[inline(always)]
pub fn reserve<T>(count: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| Flaw::OutOfMemory)?;
    Ok(values)
}

/// Adds to a vector that [`reserve`] made. Without the code to grow, the stub is smaller.
#[inline(always)]
pub fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    if values.len() == values.capacity() {
        return Err(Flaw::PastLimit);
    }
    values.push(value);
    Ok(())
}

/// Whether `name` can only mean something inside the directory that it is looked up in.
#[inline(never)]
pub fn is_component(name: &[u8]) -> bool {
    !matches!(name, [] | [b'.'] | [b'.', b'.'])
        && until(name, b'/').len() == name.len()
        && name.len() <= limits::NAME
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

    /// Links each block's pieces into a list, in the order of the entries.
    pub fn thread_pieces(&mut self) {
        for (number, piece) in self.pieces.iter_mut().enumerate().rev() {
            piece.next = core::mem::replace(
                &mut self.blocks[piece.block as usize].first_piece,
                number as u32,
            );
        }
    }

    /// Whether one piece holds all of a file.
    #[inline(never)]
    pub fn is_one_piece(&self, entry: &Entry) -> bool {
        self.pieces
            .get(entry.first_piece as usize)
            .is_some_and(|piece| u64::from(piece.length) == entry.size)
    }

    /// A file's codec, which its ID byte names: that of the block with its first stored bytes.
    pub fn codec_of(&self, entry: &Entry) -> crate::codec::Codec {
        match self.pieces.get(entry.first_piece as usize) {
            Some(piece) => self.blocks[piece.block as usize].header.codec,
            None => crate::codec::Codec::Cat,
        }
    }

    /// Appends an entry's path below the root.
    #[inline(never)]
    pub fn append_path(&self, path: &mut Vec<u8>, entry: &Entry) {
        if entry.depth > 1 {
            self.append_path(path, &self.entries[entry.parent as usize]);
            append(path, b"/");
        }
        append(path, entry.name);
    }

    pub fn path(&self, entry: &Entry) -> Vec<u8> {
        let mut path = Vec::new();
        self.append_path(&mut path, entry);
        path
    }

    /// The most memory that one thread takes to decode a block.
    #[inline(never)]
    pub fn memory_per_thread(&self) -> usize {
        self.blocks.iter().fold(0, |most, block| most.max(block.header.memory()))
    }
}
