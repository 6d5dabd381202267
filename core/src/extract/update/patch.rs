//! Applies the patches on several threads, and writes what they make to the staged files.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::both::{Both, Fault, Side};
use super::hash::{open_to_read, share_work};
use crate::codec::{Buffer, DecodeError, Progress, patch};
use crate::extract::archive::BlockReader;
use crate::extract::cursor::Cursor;
use crate::extract::stage;
use crate::format::checksum::checksum;
use crate::format::index::Piece;
use crate::format::limits;
use crate::format::update::{Output, Patch, Reading};
use crate::message::{Cause, Message, Result};

/// A run of this many zeros, at a multiple of that in its file, is left as a hole.
pub const HOLE: usize = 64 << 10;

impl Both<'_> {
    #[inline(never)]
    pub fn apply_patches(&self) -> Result<()> {
        let patches = &self.update.patches;
        let memory = patches.iter().fold(1, |most, patch| patch.memory.max(most));
        let done: Vec<AtomicBool> = patches.iter().map(|_| AtomicBool::new(false)).collect();
        let apply_on = |threads| {
            let next = AtomicUsize::new(0);
            share_work(&self.new, threads, memory, &|failure| {
                let watch = |bytes| self.new.options.progress.0(bytes) && !failure();
                loop {
                    let number = next.fetch_add(1, Relaxed);
                    let Some(patch) = patches.get(number) else { return Ok(()) };
                    if !done[number].load(Relaxed) {
                        self.apply(patch, Progress(&watch))?;
                        done[number].store(true, Relaxed);
                    }
                }
            })
        };
        let threads = patches.len().min(limits::PATCH_MEMORY / memory);
        match apply_on(threads) {
            // What is refused to many threads, one may still get.
            Err(error) if threads > 1 && error.cause() == OUT_OF_MEMORY => apply_on(1),
            outcome => outcome,
        }
    }

    #[inline(never)]
    fn apply(&self, patch: &Patch, progress: Progress) -> Result<()> {
        let undecodable = |error| self.new.archive.source.undecodable(error);
        let decoded = self.decode_streams(patch, progress)?;
        let mut window =
            Buffer::zeroed(patch.old_length + patch.new_length).map_err(undecodable)?;
        self.read_old_parts(patch, &mut window)?;
        let mut rest = &*decoded;
        let streams =
            patch.stream_lengths.map(|it| rest.split_off(..it as usize).unwrap_or_default());
        patch::apply(&streams, &mut window, patch.old_length).map_err(undecodable)?;
        drop(decoded);

        let mut made = &window[patch.old_length..];
        if checksum(made, 0) != patch.checksum {
            let template = "cannot update \"%\": its files are being changed, or \"%\" is damaged";
            return Err(Message::new(template)
                .name(self.new.root_path)
                .name(self.new.archive.source.name));
        }
        let mut at = Cursor::default();
        for output in patch.outputs(&self.new.archive.index.entries, &self.update.old) {
            progress.advance(0).map_err(undecodable)?;
            let length = output.expanded_length.unwrap_or(output.length);
            let bytes = made.split_off(..length).unwrap_or_default();
            if output.expanded_length.is_none() {
                self.write(&mut at, &output, bytes)?;
                continue;
            }
            let rebuilt = self.deflate.ok_or(DecodeError::Damaged);
            match rebuilt.and_then(|deflate| (deflate.rebuild)(bytes, progress)) {
                Ok(rebuilt) if rebuilt.len() == output.length => {
                    self.write(&mut at, &output, &rebuilt)?
                }
                outcome => return Err(undecodable(outcome.err().unwrap_or(DecodeError::Damaged))),
            }
        }
        Ok(())
    }

    /// The streams, end to end.
    fn decode_streams(&self, patch: &Patch, progress: Progress) -> Result<Buffer<u8>> {
        let archive = self.new.archive;
        let blocks = &archive.index.blocks[patch.blocks.0..patch.blocks.1];
        let length = blocks.iter().map(|block| block.header.length as usize).sum();
        let mut streams =
            Buffer::zeroed(length).map_err(|error| archive.source.undecodable(error))?;
        let (mut reader, mut room) = (BlockReader::new(archive.source, blocks)?, &mut *streams);
        for block in blocks {
            let bytes = reader.read(block, progress)?;
            room.split_off_mut(..bytes.len()).unwrap_or_default().copy_from_slice(bytes);
        }
        Ok(streams)
    }

    fn read_old_parts(&self, patch: &Patch, mut room: &mut [u8]) -> Result<()> {
        let undecodable = |error| self.new.archive.source.undecodable(error);
        let mut at = Cursor::default();
        for part in patch.old_parts(&self.update.old) {
            let part = part.map_err(undecodable)?;
            let old = self.old.entry(part.entry);
            let mut read = |bytes: &mut [u8]| {
                let file = open_to_read(&self.old, &mut at, old);
                let outcome = file.and_then(|file| file.read_exact_at(bytes, part.offset));
                outcome.map_err(|error| self.failure(Side::Old, old, Fault::System(error)))
            };
            let bytes = room.split_off_mut(..part.length).unwrap_or_default();
            match (part.reading, self.deflate) {
                (Reading::AsItIs, _) => read(bytes)?,
                (Reading::Inflated(length), Some(deflate)) => {
                    let mut deflated = Buffer::zeroed(length).map_err(undecodable)?;
                    read(&mut deflated)?;
                    (deflate.inflate)(&deflated, bytes).map_err(undecodable)?;
                }
                (Reading::Inflated(_), None) => return Err(undecodable(DecodeError::Damaged)),
            }
        }
        Ok(())
    }

    /// Writes all but the holes, which a file of several pieces has already.
    #[inline(never)]
    fn write(&self, at: &mut Cursor, output: &Output, bytes: &[u8]) -> Result<()> {
        let mut write = |start: usize, end: usize| {
            let file_offset = output.offset + start as u64;
            let piece = Piece { file_offset, entry: output.entry, block: 0, offset: 0, length: 0 };
            if start < end {
                stage::write(&self.new, at, &piece, &bytes[start..end])
            } else {
                Ok(())
            }
        };
        let (mut start, mut place) = (0, output.offset.wrapping_neg() as usize % HOLE);
        while let Some(run) = bytes.get(place..place + HOLE) {
            if run.as_chunks::<16>().0.iter().all(|word| u128::from_ne_bytes(*word) == 0) {
                write(start, place)?;
                start = place + HOLE;
            }
            place += HOLE;
        }
        write(start, bytes.len())
    }
}

const OUT_OF_MEMORY: Option<Cause> = Some(Cause::Decoding(DecodeError::OutOfMemory));
