//! How many threads to start, so that the system does not refuse them memory.

use std::hint::black_box;
use std::num::NonZeroUsize;

use pack_core::os::affordable_threads;

pub const MAX_THREADS: usize = 64;

/// The address space that a thread takes before it does any work: a stack, and the allocator's
/// arena.
const THREAD_OVERHEAD: usize = 72 << 20;

/// The number of threads to start: `wanted`, or else what the machine affords, but only as many as
/// can each allocate `memory_each` bytes.
///
/// Resource limits and strict overcommit show only when memory is allocated. So this allocates the
/// memory, and frees it again untouched.
pub fn granted_threads(wanted: Option<NonZeroUsize>, memory_each: usize) -> usize {
    let most = wanted.map_or_else(|| affordable_threads(memory_each), NonZeroUsize::get);
    if most == 1 {
        return 1;
    }
    let reserve = |_| {
        let mut room = Vec::<u8>::new();
        room.try_reserve_exact(memory_each + THREAD_OVERHEAD).ok().map(|()| black_box(room))
    };
    let granted: Vec<_> = (0..most.min(MAX_THREADS)).map_while(reserve).collect();
    granted.len().max(1)
}
