//! Hides this process's command line. `ps` and `pkill` read it from the process's own memory.

use core::sync::atomic::{AtomicUsize, Ordering};

static START: AtomicUsize = AtomicUsize::new(0);
static END: AtomicUsize = AtomicUsize::new(0);

/// # Safety
/// The range must be where the kernel put the arguments.
#[allow(dead_code, reason = "only the freestanding runtime sees the kernel's own copy")]
pub unsafe fn remember(start: usize, end: usize) {
    START.store(start, Ordering::Relaxed);
    END.store(end, Ordering::Relaxed);
}

/// Overwrites the arguments with zeros, so that `pkill -f` no longer matches this process.
///
/// # Safety
/// This process must never read its arguments again: the `Invocation` borrows the same memory.
pub unsafe fn erase() {
    let (start, end) = (START.load(Ordering::Relaxed), END.load(Ordering::Relaxed));
    if start < end {
        // SAFETY: the range holds the arguments, and the caller promises that nothing reads them.
        unsafe { (start as *mut u8).write_bytes(0, end - start) };
    }
}
