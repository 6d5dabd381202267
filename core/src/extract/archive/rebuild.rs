//! Deflates again the streams that a block holds in [expanded](crate::format::expanded) form. The
//! block's units are shared out among threads, so even one block keeps all cores busy.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::codec::deflate::Rebuilder;
use crate::codec::{Buffer, DecodeError, Progress};
use crate::extract::options::Options;
use crate::format::expanded::{Unit, rebuilt_length};
use crate::format::index::Index;
use crate::os::{FirstError, SpinLock, affordable_threads, run_on};

type Result<T> = core::result::Result<T, DecodeError>;

/// Takes a block's number and its decoded bytes. Rebuilds them in place if the block is expanded.
pub type Rebuild = fn(&Index, usize, &mut [u8], &Options) -> Result<()>;

/// The units that are left, and the room for their bytes.
type Queue<'a> = SpinLock<(&'a [u8], &'a mut [u8])>;

/// How many blocks are being rebuilt right now. They share the cores.
static IN_PROGRESS: AtomicUsize = AtomicUsize::new(0);

#[inline(never)]
pub fn rebuild(index: &Index, number: usize, block: &mut [u8], options: &Options) -> Result<()> {
    if !index.is_expanded(number) {
        return Ok(());
    }
    let mut rebuilt = Buffer::zeroed(rebuilt_length(block)?)?;
    let (queue, failure) = (SpinLock::new((&*block, &mut *rebuilt)), FirstError::default());
    let watch = |bytes| options.progress.0(bytes) && !failure.is_taken();
    let most = options.threads.map_or(usize::MAX, usize::from);
    let threads = affordable_threads(Rebuilder::MEMORY).min(most);
    run_on(threads.div_ceil(IN_PROGRESS.fetch_add(1, Relaxed) + 1), &|| {
        // A thread that gets no tables leaves the work to the others.
        if let Ok(mut rebuilder) = Rebuilder::new()
            && let Err(error) = take_units(&queue, &mut rebuilder, Progress(&watch))
        {
            failure.offer(error);
        }
    });
    IN_PROGRESS.fetch_sub(1, Relaxed);
    failure.into_inner().map_or(Ok(()), Err)?;
    if queue.with(|(units, _)| !units.is_empty()) {
        return Err(DecodeError::OutOfMemory);
    }
    let (front, rest) = block.split_at_mut(rebuilt.len());
    front.copy_from_slice(&rebuilt);
    rest.fill(0);
    Ok(())
}

fn take_units(queue: &Queue, rebuilder: &mut Rebuilder, progress: Progress) -> Result<()> {
    // `rebuilt_length` has parsed all units already, so only the end of the queue stops this loop.
    while let Some((unit, out)) = queue.with(|(units, room)| {
        let unit = Unit::take(units).ok()?;
        Some((unit, room.split_off_mut(..unit.length)?))
    }) {
        unit.rebuild(rebuilder, out, 1, progress)?;
    }
    Ok(())
}
