//! Lets threads report one failure, without a lock.

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, Ordering};

/// Keeps the first value that any thread offers.
pub struct First<T> {
    taken: AtomicBool,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: one thread wins `taken` and alone writes the value, which is read only through ownership.
unsafe impl<T: Send> Sync for First<T> {}

impl<T> Default for First<T> {
    fn default() -> Self {
        Self { taken: AtomicBool::new(false), value: UnsafeCell::new(None) }
    }
}

impl<T> First<T> {
    #[inline(always)]
    pub fn offer(&self, value: T) {
        if !self.taken.swap(true, Ordering::Relaxed) {
            // SAFETY: only the thread that set `taken` gets here.
            unsafe { *self.value.get() = Some(value) };
        }
    }

    pub fn is_taken(&self) -> bool {
        self.taken.load(Ordering::Relaxed)
    }

    pub fn into_inner(self) -> Option<T> {
        self.value.into_inner()
    }
}
