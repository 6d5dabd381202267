//! The command line as other processes see it, which is this process's own memory.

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

/// Overwrites the arguments, for a forked process that will never look at them again.
pub fn blank() {
    let (start, end) = (START.load(Ordering::Relaxed), END.load(Ordering::Relaxed));
    if start < end {
        // SAFETY: the range is the one remembered, and the one caller goes on to read only a pipe.
        unsafe { (start as *mut u8).write_bytes(0, end - start) };
    }
}
