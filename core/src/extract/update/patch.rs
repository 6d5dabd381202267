//! Applies the patches on several threads, and writes what they make to the staged files.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::hash::{open_to_read, share_work};
use super::plan::{Side, UpdatePlan};
use crate::codec::{Buffer, DecodeError, Progress, patch};
use crate::extract::archive::BlockReader;
use crate::extract::stage::{self, Cursor};
use crate::format::checksum::checksum;
use crate::format::index::Piece;
use crate::format::limits;
use crate::format::update::{OldPart, Output, Patch, Reading};
use crate::message::{Cause, Message, Result};
use crate::os::SpinLock;

/// A run of this many zeros, at a multiple of that in its file, is left as a hole.
pub const HOLE: usize = 64 << 10;

/// A thread is started to read or write this many bytes.
const WORTH_A_THREAD: usize = 1 << 20;

impl UpdatePlan<'_> {
    #[inline(never)]
    pub fn apply_patches(&self) -> Result<()> {
        let patches = &self.update.patches;
        let memory = patches.iter().fold(1, |largest, patch| patch.memory.max(largest));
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

        let made = &window[patch.old_length..];
        if checksum(made, 0) != patch.checksum {
            let template = "cannot update \"%\": its files are being changed, or \"%\" is damaged";
            let error = Message::new(template).name(self.new.root_path);
            return Err(error.name(self.new.archive.source.name));
        }
        self.write_outputs(patch, made, progress)
    }

    /// The threads for reading and writing a patch's files. Several patches keep them busy already.
    fn threads_for(&self, patch: &Patch) -> usize {
        if self.update.patches.len() == 1 { patch.new_length / WORTH_A_THREAD } else { 1 }
    }

    #[inline(never)]
    fn write_outputs(&self, patch: &Patch, made: &[u8], progress: Progress) -> Result<()> {
        let undecodable = |error| self.new.archive.source.undecodable(error);
        let queue =
            SpinLock::new((patch.outputs(&self.new.archive.index.entries, &self.update.old), made));
        share_work(&self.new, self.threads_for(patch), WORTH_A_THREAD, &|_| {
            let mut at = Cursor::default();
            while let Some((output, bytes)) = queue.with(|(outputs, made)| {
                let output = outputs.next()?;
                Some((output, made.split_off(..output.expanded_length.unwrap_or(output.length))?))
            }) {
                progress.advance(0).map_err(undecodable)?;
                if output.expanded_length.is_none() {
                    self.write(&mut at, &output, bytes)?;
                    continue;
                }
                let deflate =
                    self.updater.deflate.ok_or(DecodeError::Damaged).map_err(undecodable)?;
                let rebuilt = (deflate.rebuild)(bytes, progress).map_err(undecodable)?;
                if rebuilt.len() != output.length {
                    return Err(undecodable(DecodeError::Damaged));
                }
                self.write(&mut at, &output, &rebuilt)?;
            }
            Ok(())
        })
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

    #[inline(never)]
    fn read_old_parts(&self, patch: &Patch, window: &mut [u8]) -> Result<()> {
        let queue = SpinLock::new((patch.old_parts(&self.update.old), window));
        share_work(&self.old, self.threads_for(patch), WORTH_A_THREAD, &|_| {
            let mut at = Cursor::default();
            // All parts have been read once, so only the end of the queue stops this.
            while let Some((part, room)) = queue.with(|(parts, room)| {
                let part = parts.next()?.ok()?;
                Some((part, room.split_off_mut(..part.length)?))
            }) {
                self.read_old_part(&mut at, &part, room)?;
            }
            Ok(())
        })
    }

    fn read_old_part(&self, at: &mut Cursor, part: &OldPart, room: &mut [u8]) -> Result<()> {
        let undecodable = |error| self.new.archive.source.undecodable(error);
        let old = self.old.entry(part.entry);
        let mut read = |bytes: &mut [u8]| {
            let file = open_to_read(&self.old, at, old);
            let outcome = file.and_then(|file| file.read_exact_at(bytes, part.offset));
            outcome.map_err(|error| self.failure(Side::Old, old, error))
        };
        let Reading::Inflated(length) = part.reading else { return read(room) };
        let deflate = self.updater.deflate.ok_or(DecodeError::Damaged).map_err(undecodable)?;
        let mut deflated = Buffer::zeroed(length).map_err(undecodable)?;
        read(&mut deflated)?;
        (deflate.inflate)(&deflated, room).map_err(undecodable)
    }

    /// Writes all but the holes, which a file of several pieces has already.
    #[inline(never)]
    fn write(&self, at: &mut Cursor, output: &Output, bytes: &[u8]) -> Result<()> {
        let mut write = |start: usize, end: usize| {
            let file_offset = output.offset + start as u64;
            let piece = Piece { file_offset, entry: output.entry, block: 0, offset: 0, length: 0 };
            if start < end {
                stage::write::piece(&self.new, at, &piece, &bytes[start..end])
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
