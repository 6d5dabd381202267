//! Values that threads share, built on atomics because the stub has no `std::sync`.

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, Ordering};

/// A lock for very short work, such as taking a job from a queue.
#[derive(Default)]
pub struct SpinLock<T> {
    is_held: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: only the thread that has set `is_held` reaches the value.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        Self { is_held: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    /// `work` must not panic, or other threads wait forever for the lock.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        while self.is_held.swap(true, Ordering::Acquire) {
            core::hint::spin_loop();
        }
        // SAFETY: this thread has set `is_held`, and the borrow ends before that is cleared.
        let result = work(unsafe { &mut *self.value.get() });
        self.is_held.store(false, Ordering::Release);
        result
    }
}

/// Keeps the first error that any worker thread offers, and drops later errors. It needs no lock.
pub struct FirstError<T> {
    taken: AtomicBool,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: only the thread that sets `taken` writes the value, and only the cell's owner reads it.
unsafe impl<T: Send> Sync for FirstError<T> {}

impl<T> Default for FirstError<T> {
    fn default() -> Self {
        Self { taken: AtomicBool::new(false), value: UnsafeCell::new(None) }
    }
}

impl<T> FirstError<T> {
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
