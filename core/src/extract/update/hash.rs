//! Hashes files in the target, on several threads.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::plan::{DIFFERS, Fault, Side, UpdatePlan};
use crate::codec::{Buffer, DecodeError};
use crate::extract::stage::Cursor;
use crate::extract::stage::Plan;
use crate::format::index::Entry;
use crate::format::update::{CHUNK, Digest, Hash, hash};
use crate::message::Result;
use crate::os::{self, Access, File, FirstError};

struct Chunk<'a> {
    entry: &'a Entry<'a>,
    offset: u64,
    hash: FirstError<Hash>,
}

/// Chunks that are hashed in one round, which bounds the memory.
const ROUND: usize = 1 << 14;

impl UpdatePlan<'_> {
    /// The hash of the chosen files of one release, whose sizes have been seen to be right. Old files
    /// must have their fingerprints too.
    #[inline(never)]
    pub fn hash_files(&self, side: Side, is_chosen: &dyn Fn(&Entry) -> bool) -> Result<Hash> {
        let (mut digest, mut chunks) = (Digest::default(), Vec::new());
        for entry in self.plan(side).archive.index.entries.iter().filter(|entry| is_chosen(entry)) {
            for number in 0..entry.size.div_ceil(CHUNK) {
                if chunks.len() == ROUND {
                    self.hash_round(side, &mut chunks, &mut digest)?;
                }
                chunks.push(Chunk { entry, offset: number * CHUNK, hash: FirstError::default() });
            }
        }
        self.hash_round(side, &mut chunks, &mut digest)?;
        Ok(digest.finish())
    }

    #[inline(never)]
    fn hash_round(&self, side: Side, chunks: &mut Vec<Chunk>, digest: &mut Digest) -> Result<()> {
        let plan = self.plan(side);
        let (next, source) = (AtomicUsize::new(0), plan.archive.source);
        let bytes: u64 = chunks.iter().map(Chunk::length).sum();
        share_work(plan, (bytes / (1 << 20)) as usize, CHUNK as usize, &|failure| {
            let mut buffer =
                Buffer::zeroed(CHUNK as usize).map_err(|error| source.undecodable(error))?;
            let mut at = Cursor::default();
            while let Some(chunk) = chunks.get(next.fetch_add(1, Relaxed)) {
                if failure() || !plan.options.progress.0(0) {
                    return Err(source.undecodable(DecodeError::Interrupted));
                }
                let hashed = chunk.read(plan, &mut at, &mut buffer);
                hashed.map_err(|error| self.failure(side, chunk.entry, Fault::System(error)))?;
            }
            Ok(())
        })?;
        for Chunk { entry, offset, hash } in chunks.drain(..) {
            digest.add_chunk(&hash.into_inner().unwrap_or_default());
            if offset + CHUNK >= entry.size {
                let fingerprint = digest.end_file();
                if side == Side::Old && fingerprint != self.update.old.fingerprint(entry) {
                    return Err(self.failure(side, entry, DIFFERS));
                }
            }
        }
        Ok(())
    }
}

impl Chunk<'_> {
    fn length(&self) -> u64 {
        CHUNK.min(self.entry.size - self.offset)
    }

    fn read(&self, plan: &Plan, at: &mut Cursor, buffer: &mut [u8]) -> os::Result<()> {
        let bytes = &mut buffer[..self.length() as usize];
        open_to_read(plan, at, self.entry)?.read_exact_at(bytes, self.offset)?;
        self.hash.offer(hash(bytes));
        Ok(())
    }
}

#[inline(never)]
pub fn open_to_read(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<File> {
    at.parent(plan, entry)?.open(&plan.name_on_disk(entry), Access::ReadInPlace)
}

/// A thread's work. It can ask whether another has failed.
type Job<'a> = &'a (dyn Fn(&(dyn Fn() -> bool + Sync)) -> Result<()> + Sync);

/// Runs `job` on up to `most` threads, each of which needs `memory`, and returns the first error.
#[inline(never)]
pub fn share_work(plan: &Plan, most: usize, memory: usize, job: Job) -> Result<()> {
    let failure = FirstError::default();
    let work: &(dyn Fn() + Sync) = &|| {
        if let Err(error) = job(&|| failure.is_taken()) {
            failure.offer(error);
        }
    };
    let threads = plan.options.threads.map_or(usize::MAX, usize::from).min(most);
    match (plan.archive.source.features.spread)() {
        Some(spread) if threads > 1 => drop(spread(threads, memory, work)),
        _ => work(),
    }
    failure.into_inner().map_or(Ok(()), Err)
}
