//! Hashes files in the target, on several threads.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::codec::{Buffer, DecodeError, Progress};
use crate::extract::stage::{Cursor, Plan};
use crate::format::index::Entry;
use crate::format::update::{CHUNK, Digest, FileDigest, Hash, hash};
use crate::message::Result;
use crate::os::{self, Access, File, FirstError, SpinLock};

/// A part of a file. An empty file has one, which adds nothing to a digest.
struct Chunk<'a> {
    entry: &'a Entry<'a>,
    offset: u64,
    hash: SpinLock<os::Result<Hash>>,
}

/// Chunks that are hashed in one round, which bounds the memory.
const ROUND: usize = 1 << 14;

/// A thread is started for this many bytes, or for as many as the opening of its files is worth.
const BYTES_FOR_A_THREAD: u64 = 1 << 20;
const BYTES_FOR_OPENING: u64 = 4 << 10;

/// The digest of all `files`, and of each. An entry's size must be that of its file on the disk.
#[inline(never)]
pub fn hash_files(plan: &Plan, files: &[Entry]) -> Result<(Hash, Vec<os::Result<FileDigest>>)> {
    let mut all = files.iter().flat_map(|entry| {
        (0..entry.size.div_ceil(CHUNK).max(1)).map(move |number| (entry, number * CHUNK))
    });
    let (mut digest, mut outcomes, mut error) = (Digest::default(), Vec::new(), None);
    let mut round = Vec::new();
    loop {
        round.clear();
        for (entry, offset) in all.by_ref().take(ROUND) {
            round.push(Chunk { entry, offset, hash: SpinLock::new(Ok(Hash::default())) });
        }
        if round.is_empty() {
            return Ok((digest.finish(), outcomes));
        }
        hash_chunks(plan, &round)?;
        for Chunk { entry, offset, hash } in &round {
            match hash.with(|hash| *hash) {
                Ok(hash) if entry.size > 0 => digest.add_chunk(&hash),
                hash => error = error.or(hash.err()),
            }
            if offset + CHUNK >= entry.size {
                let file = digest.end_file(entry.size);
                outcomes.push(error.take().map_or(Ok(file), Err));
            }
        }
    }
}

fn hash_chunks(plan: &Plan, chunks: &[Chunk]) -> Result<()> {
    let (next, source) = (AtomicUsize::new(0), plan.archive.source);
    let work: u64 = chunks.iter().map(|chunk| chunk.length() + BYTES_FOR_OPENING).sum();
    share_work(plan, (work / BYTES_FOR_A_THREAD) as usize, CHUNK as usize, &|failure| {
        let mut buffer =
            Buffer::zeroed(CHUNK as usize).map_err(|error| source.undecodable(error))?;
        let mut at = Cursor::default();
        while let Some(chunk) = chunks.get(next.fetch_add(1, Relaxed)) {
            if failure() || !plan.options.progress.0(0) {
                return Err(source.undecodable(DecodeError::Interrupted));
            }
            let bytes = &mut buffer[..chunk.length() as usize];
            let file = open_to_read(plan, &mut at, chunk.entry);
            let hashed =
                file.and_then(|file| file.read_exact_at(bytes, chunk.offset)).map(|()| hash(bytes));
            chunk.hash.with(|hash| *hash = hashed);
        }
        Ok(())
    })
}

impl Chunk<'_> {
    fn length(&self) -> u64 {
        CHUNK.min(self.entry.size - self.offset)
    }
}

#[inline(never)]
pub fn open_to_read(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<File> {
    at.parent(plan, entry)?.open(&plan.name_on_disk(entry), Access::ReadInPlace)
}

/// A thread's work. It can ask whether another has failed.
type Job<'a> = &'a (dyn Fn(&(dyn Fn() -> bool + Sync)) -> Result<()> + Sync);

/// Runs `job` on up to `limit` threads, each of which needs `memory`, and returns the first error.
#[inline(never)]
pub fn share_work(plan: &Plan, limit: usize, memory: usize, job: Job) -> Result<()> {
    let failure = FirstError::default();
    // These jobs cannot be repeated, so `spread` must not see their errors.
    let work = |_: &AtomicUsize, _: Progress| {
        if let Err(error) = job(&|| failure.is_taken()) {
            failure.offer(error);
        }
        Ok(())
    };
    let threads = plan.options.threads.map_or(usize::MAX, usize::from).min(limit);
    match (plan.archive.source.features.spread)() {
        Some(spread) => spread(threads, memory, Progress::UNWATCHED, &work),
        None => work(&AtomicUsize::new(0), Progress::UNWATCHED),
    }?;
    failure.into_inner().map_or(Ok(()), Err)
}
