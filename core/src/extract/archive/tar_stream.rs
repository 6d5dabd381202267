//! Writes an archive as a tar stream, with the members that makeself's would have.
//!
//! The stream has the files in the order of the tree, and the blocks have them in another. So it is
//! put together a window at a time, and each block is decoded once for each window that needs it.

use alloc::vec::Vec;

use super::open::{Archive, BlockReader};
use crate::codec::{Buffer, Progress};
use crate::extract::options::Options;
use crate::format::index::{Entry, EntryKind, Piece};
use crate::format::tar::{Kind, Member, RECORD};
use crate::message::Result;
use crate::os;
use crate::text::{append, join};

const WINDOW: usize = 128 << 20;

/// The most pieces that wait for their blocks.
const MAX_PENDING: usize = 1 << 18;

/// Some `tar`s want the stream in units of this.
const UNIT: u64 = 20 * RECORD as u64;

/// Takes the stream, a part at a time.
type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

#[derive(Clone, Copy, PartialEq)]
pub enum Contents {
    Real,
    /// Zeros in place of the files' bytes. That is enough for a listing, and decodes nothing.
    Zeros,
}

struct Stream<'a> {
    archive: &'a Archive<'a>,
    reader: BlockReader<'a>,
    sink: Sink<'a>,
    /// Zeroed beyond `filled`.
    window: Buffer<u8>,
    filled: usize,
    /// Pieces to be copied in, each with its place in the window as its `file_offset`.
    pending: Vec<Piece>,
    length: u64,
}

impl Archive<'_> {
    pub fn write_tar(
        &self,
        contents: Contents,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let index = &self.index;
        let reader = BlockReader::new(self.source, &index.blocks)?;
        let window = self.fresh_window()?;
        let mut stream = Stream {
            archive: self,
            reader,
            sink,
            window,
            filled: 0,
            pending: Vec::new(),
            length: 0,
        };
        let mut pieces = index.pieces();
        let mut headers = Vec::new();
        for entry in &index.entries {
            let next = index.entries.get(entry.number as usize + 1);
            if next.is_some_and(|next| next.parent == entry.number) {
                continue;
            }
            headers.clear();
            let size = self.append_headers(entry, &mut headers);
            stream.put(&headers)?;
            let start = stream.length;
            while let Ok(Some(piece)) = pieces.next_of(entry) {
                if contents == Contents::Real {
                    stream.skip_to(start + piece.file_offset)?;
                    stream.put_piece(piece)?;
                }
            }
            stream.skip_to(start + size.next_multiple_of(RECORD as u64))?;
        }
        stream.skip_to((stream.length + 2 * RECORD as u64).next_multiple_of(UNIT))?;
        stream.flush()
    }

    /// Appends an entry's tar headers, and returns the length of the content that must follow them.
    fn append_headers(&self, entry: &Entry, headers: &mut Vec<u8>) -> u64 {
        let path = |entry: &Entry| {
            let mut path = join(&[b"./"]);
            if entry.depth > 0 {
                self.index.append_path(&mut path, entry);
                append(&mut path, if entry.kind == EntryKind::Directory { b"/" } else { b"" });
            }
            path
        };
        let (kind, link, size): (_, &[u8], _) = match entry.kind {
            EntryKind::File => (Kind::File, b"", entry.size),
            EntryKind::Directory => (Kind::Directory, b"", 0),
            EntryKind::Symlink => (Kind::Symlink, entry.target, 0),
            EntryKind::HardLink => (Kind::HardLink, &path(self.index.entry(entry.original)), 0),
        };
        let (owner, group) = (os::user_id(), os::group_id());
        let (name, mode, modified) = (&path(entry), entry.mode, entry.modified.seconds);
        Member { kind, name, link, mode, owner, group, size, modified }.append_headers(headers);
        size
    }

    fn fresh_window(&self) -> Result<Buffer<u8>> {
        let index = &self.index;
        let likely = index.stored_size as usize + 2 * RECORD * index.entries.len() + UNIT as usize;
        Buffer::sparse(likely.min(WINDOW)).map_err(|error| self.source.undecodable(error))
    }
}

impl Stream<'_> {
    /// Takes up to `wanted` bytes of the window, and returns where they start and how many they are.
    #[inline(never)]
    fn take_room(&mut self, wanted: u64) -> Result<(usize, usize)> {
        if self.filled == self.window.len() || self.pending.len() == MAX_PENDING {
            self.flush()?;
        }
        let start = self.filled;
        let count = wanted.min((self.window.len() - start) as u64) as usize;
        self.filled += count;
        self.length += count as u64;
        Ok((start, count))
    }

    fn put(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (start, count) = self.take_room(bytes.len() as u64)?;
            self.window[start..][..count].copy_from_slice(&bytes[..count]);
            bytes = &bytes[count..];
        }
        Ok(())
    }

    /// Adds zeros.
    #[inline(never)]
    fn skip_to(&mut self, length: u64) -> Result<()> {
        while self.length < length {
            self.take_room(length - self.length)?;
        }
        Ok(())
    }

    fn put_piece(&mut self, mut piece: Piece) -> Result<()> {
        while piece.length > 0 {
            let (start, count) = self.take_room(piece.length.into())?;
            self.pending.push(Piece { file_offset: start as u64, length: count as u32, ..piece });
            piece.offset += count as u32;
            piece.length -= count as u32;
        }
        Ok(())
    }

    #[inline(never)]
    fn flush(&mut self) -> Result<()> {
        while let Some(&Piece { block, .. }) = self.pending.first() {
            let bytes = self
                .reader
                .read(&self.archive.index.blocks[block as usize], Progress::UNWATCHED)?;
            self.archive.rebuild(block as usize, bytes, &Options::CAUTIOUS)?;
            self.pending.retain(|piece| {
                if piece.block == block {
                    let bytes = &bytes[piece.offset as usize..][..piece.length as usize];
                    self.window[piece.file_offset as usize..][..bytes.len()].copy_from_slice(bytes);
                }
                piece.block != block
            });
        }
        (self.sink)(&self.window[..self.filled])?;
        (self.window, self.filled) = (self.archive.fresh_window()?, 0);
        Ok(())
    }
}
