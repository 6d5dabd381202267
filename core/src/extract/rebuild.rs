//! Turns a decoded block that is in [expanded](crate::format::expanded) form into the bytes that its
//! pieces name. Its units are shared out among threads, so even one block keeps all cores busy.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::options::Options;
use crate::codec::deflate::Rebuilder;
use crate::codec::{Buffer, DecodeError, Progress};
use crate::format::expanded::{Unit, rebuilt_length};
use crate::format::index::Index;
use crate::os::{First, SpinLock, affordable_threads, run_on};

type Result<T> = core::result::Result<T, DecodeError>;

/// Rebuilds the decoded bytes of the block with a number in place, if it is an expanded one.
pub type Rebuild = fn(&Index, usize, &mut [u8], &Options) -> Result<()>;

/// The units that are left, and the room for their bytes.
type Queue<'a> = SpinLock<(&'a [u8], &'a mut [u8])>;

/// The blocks that are being rebuilt, which share the cores.
static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

#[inline(never)]
pub fn rebuild(index: &Index, number: usize, block: &mut [u8], options: &Options) -> Result<()> {
    if !index.is_expanded(number) {
        return Ok(());
    }
    let mut rebuilt = Buffer::zeroed(rebuilt_length(block)?)?;
    let (queue, failure) = (SpinLock::new((&*block, &mut *rebuilt)), First::default());
    let watch = |bytes| options.progress.0(bytes) && !failure.is_taken();
    let most = options.threads.map_or(usize::MAX, usize::from);
    let threads = affordable_threads(Rebuilder::MEMORY).min(most);
    run_on(threads.div_ceil(UNDER_WAY.fetch_add(1, Relaxed) + 1), &|| {
        // A thread that gets no tables leaves the work to the others.
        if let Ok(mut rebuilder) = Rebuilder::new()
            && let Err(error) = take_units(&queue, &mut rebuilder, Progress(&watch))
        {
            failure.offer(error);
        }
    });
    UNDER_WAY.fetch_sub(1, Relaxed);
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
    // All units have been read once, so only the end of the queue stops this.
    while let Some((unit, out)) = queue.with(|(units, room)| {
        let unit = Unit::take(units).ok()?;
        Some((unit, room.split_off_mut(..unit.length)?))
    }) {
        unit.rebuild(rebuilder, out, 1, progress)?;
    }
    Ok(())
}
