//! Shares a list of tasks among as many threads as the machine affords.

use core::sync::atomic::AtomicUsize;

use crate::codec::{DecodeError, Progress};
use crate::message::{Cause, Result};
use crate::os::{FirstError, affordable_threads, run_on};

/// One thread's work. It takes the numbers of its tasks from the counter, and stops when the
/// [`Progress`] says so. It may be run again with a new counter, and must then skip what is done.
pub type Job<'a> = &'a (dyn Fn(&AtomicUsize, Progress) -> Result<()> + Sync);

/// The type of [`spread`].
pub type Spread = fn(usize, usize, Progress, Job) -> Result<()>;

const OUT_OF_MEMORY: Option<Cause> = Some(Cause::Decoding(DecodeError::OutOfMemory));

/// Runs `job` on at most `limit` threads, each of which needs `memory_each` bytes. The first error
/// stops them all.
#[inline(never)]
pub fn spread(limit: usize, memory_each: usize, progress: Progress, job: Job) -> Result<()> {
    let mut threads = if limit > 1 { limit.min(affordable_threads(memory_each)) } else { 1 };
    loop {
        let (next, failure) = (AtomicUsize::new(0), FirstError::default());
        let watch = |bytes| progress.0(bytes) && !failure.is_taken();
        run_on(threads, &|| {
            if let Err(error) = job(&next, Progress(&watch)) {
                failure.offer(error);
            }
        });
        match failure.into_inner() {
            // The estimate of free memory can be wrong. Fewer threads need less, so try again.
            Some(error) if threads > 1 && error.cause() == OUT_OF_MEMORY => threads /= 2,
            error => return error.map_or(Ok(()), Err),
        }
    }
}
