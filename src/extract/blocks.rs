//! Decodes an archive's blocks on several threads, and hands their pieces on.

use core::sync::atomic::{AtomicUsize, Ordering};

use super::archive::BlockDecoder;
use super::cursor::Cursor;
use super::place::Placer;
use super::{Archive, Options};
use crate::codec::Progress;
use crate::format::Flaw;
use crate::format::index::NO_PIECE;
use crate::message::Result;
use crate::sys::resources::affordable_threads;
use crate::sys::thread::{First, run_on};

/// A block can hold a great many pieces; this often among them, a signal gets its chance.
const PIECES_BETWEEN_POLLS: u32 = 64;

impl Archive<'_> {
    /// Decodes every block and checks its checksum.
    pub fn check(&self, options: Options) -> Result<()> {
        self.decode_blocks(options, None)
    }

    /// The number of bytes that [`Options::progress`] will be told of.
    pub fn work(&self) -> u64 {
        let used = self.index.blocks.iter().filter(|block| block.first_piece != NO_PIECE);
        used.map(|block| u64::from(block.header.length)).sum()
    }

    /// With a `placer`, decodes the blocks that hold pieces and writes those; without, decodes all.
    pub(super) fn decode_blocks(&self, options: Options, placer: Option<&Placer>) -> Result<()> {
        let blocks = &self.index.blocks;
        let mut threads = blocks.len().min(options.threads.wrapping_sub(1).saturating_add(1));
        if threads > 1 {
            threads = threads.min(affordable_threads(self.index.memory_per_thread()));
        }
        let next = AtomicUsize::new(0);
        let failure = First::new();
        let watch = |bytes| options.progress.0(bytes) && !failure.is_taken();
        run_on(threads, &|| {
            if let Err(error) = self.work_through(&next, Progress(&watch), placer) {
                failure.offer(error);
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    fn work_through(
        &self,
        next: &AtomicUsize,
        progress: Progress,
        placer: Option<&Placer>,
    ) -> Result<()> {
        let index = &self.index;
        let (mut length, mut coded_length) = (0, 0);
        for block in &index.blocks {
            length = block.header.length.max(length);
            coded_length = block.header.coded_length.max(coded_length);
        }
        let mut decoder = BlockDecoder::new(self.name, length, coded_length)?;
        let mut cursor = Cursor::new();
        while let Some(block) = index.blocks.get(next.fetch_add(1, Ordering::Relaxed)) {
            if placer.is_some() && block.first_piece == NO_PIECE {
                continue;
            }
            let bytes = decoder.decode(self.file, &block.header, block.position, progress)?;
            let Some(placer) = placer else { continue };
            let (mut at, mut written) = (block.first_piece, 0);
            while let Some(piece) = index.pieces.get(at as usize) {
                placer.write(
                    &mut cursor,
                    piece,
                    &bytes[piece.offset as usize..][..piece.length as usize],
                )?;
                (at, written) = (piece.next, written + 1);
                if written % PIECES_BETWEEN_POLLS == 0 && !progress.0(0) {
                    return Err(Flaw::Interrupted.in_file(self.name));
                }
            }
        }
        Ok(())
    }
}
