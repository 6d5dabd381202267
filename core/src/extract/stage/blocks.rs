//! Decodes an archive's blocks on several threads, and hands their pieces on to be written.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use super::cursor::Cursor;
use super::plan::Plan;
use super::write;
use crate::codec::{DecodeError, Progress};
use crate::extract::archive::{Archive, BlockReader, Job};
use crate::extract::options::Options;
use crate::format::index::{Piece, reserve};
use crate::message::Result;

/// Pieces that are held at once, beyond one for each entry. An archive with more is extracted in
/// several batches, and may have a block decoded for each.
const EXTRA_PIECES: usize = 1 << 20;

/// A block can hold a great many pieces, so a thread checks for a signal after this many.
const PIECES_BETWEEN_POLLS: u32 = 64;

/// Stands for a block's list of pieces when the block is not needed, or is done.
const NOT_NEEDED: u32 = u32::MAX;
const END_OF_LIST: u32 = u32::MAX - 1;

/// A batch of pieces: runs of files' bytes. The pieces of each block are linked into a list.
struct Batch<'a> {
    archive: &'a Archive<'a>,
    options: &'a Options<'a>,
    /// Missing when the blocks are only checked.
    plan: Option<&'a Plan<'a>>,
    /// Each piece, with the number of the next one in its list.
    pieces: Vec<(Piece, u32)>,
    /// For each block, the number of its first piece.
    lists: Vec<AtomicU32>,
}

impl Archive<'_> {
    /// Decodes every block and checks its checksum.
    pub fn check(&self, options: &Options) -> Result<()> {
        Batch::new(self, options, None, END_OF_LIST)?.decode()
    }
}

/// Decodes the blocks that the wanted files need, and writes those files.
pub fn write_files(plan: &Plan) -> Result<()> {
    let index = &plan.archive.index;
    let mut batch = Batch::new(plan.archive, plan.options, Some(plan), NOT_NEEDED)?;
    let mut pieces = index.pieces();
    for entry in &index.entries {
        while let Ok(Some(piece)) = pieces.next_of(entry) {
            if batch.pieces.len() == batch.pieces.capacity() {
                batch.decode()?;
            }
            if index.entry(piece.entry).is_wanted && batch.pieces.len() < batch.pieces.capacity() {
                batch.pieces.push((piece, END_OF_LIST));
            }
        }
    }
    batch.decode()
}

impl<'a> Batch<'a> {
    #[inline(never)]
    fn new(
        archive: &'a Archive,
        options: &'a Options,
        plan: Option<&'a Plan>,
        first_list: u32,
    ) -> Result<Self> {
        let index = &archive.index;
        let room = plan.map_or(0, |_| index.piece_count.min(index.entries.len() + EXTRA_PIECES));
        let (Ok(pieces), Ok(mut lists)) = (reserve(room), reserve(index.blocks.len())) else {
            return Err(archive.source.undecodable(DecodeError::OutOfMemory));
        };
        while lists.len() < index.blocks.len().min(lists.capacity()) {
            lists.push(AtomicU32::new(first_list));
        }
        Ok(Self { archive, options, plan, pieces, lists })
    }

    /// Works through the batch, and leaves it empty.
    #[inline(never)]
    fn decode(&mut self) -> Result<()> {
        // Linked from the last, so that each list goes in the order of the entries.
        for (number, (piece, next)) in self.pieces.iter_mut().enumerate().rev() {
            let list = self.lists[piece.block as usize].get_mut();
            *next = core::mem::replace(list, number as u32).min(END_OF_LIST);
        }
        let Options { threads, progress, .. } = *self.options;
        let outcome = match (self.archive.source.features.spread)() {
            Some(spread) => {
                let limit = threads.map_or(usize::MAX, usize::from).min(self.lists.len());
                let job: Job = &|next, progress| self.take_blocks(next, progress);
                spread(limit, self.archive.index.memory_per_thread(), progress, job)
            }
            None => self.take_blocks(&AtomicUsize::new(0), progress),
        };
        self.pieces.clear();
        outcome
    }

    /// One thread's work. A block is marked as done only when all its pieces are written, so a
    /// second attempt with fewer threads finds the blocks that are left.
    #[inline(never)]
    fn take_blocks(&self, next: &AtomicUsize, progress: Progress) -> Result<()> {
        let Archive { source, index, .. } = self.archive;
        let mut reader = BlockReader::new(source, &index.blocks)?;
        let mut cursor = Cursor::default();
        loop {
            let number = next.fetch_add(1, Relaxed);
            let (Some(block), Some(list)) = (index.blocks.get(number), self.lists.get(number))
            else {
                return Ok(());
            };
            let mut at = list.load(Relaxed);
            if at == NOT_NEEDED {
                continue;
            }
            let bytes = reader.read(block, progress)?;
            self.archive.rebuild(number, bytes, self.options)?;
            let mut written = 0;
            while let (Some((piece, next)), Some(plan)) = (self.pieces.get(at as usize), self.plan)
            {
                let bytes = &bytes[piece.offset as usize..][..piece.length as usize];
                write::piece(plan, &mut cursor, piece, bytes)?;
                (at, written) = (*next, written + 1);
                if written % PIECES_BETWEEN_POLLS == 0 && !self.options.progress.0(0) {
                    return Err(source.undecodable(DecodeError::Interrupted));
                }
            }
            list.store(NOT_NEEDED, Relaxed);
        }
    }
}
