//! Collects warnings, and passes progress on to the library's caller.

use std::fmt;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::encode::Observer;
use crate::error::{Error, FrontEnd, Result, Warning};

/// How far a step of the work has come. Work may have several steps, and each starts from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The bytes that are done; at most `total`.
    pub done: u64,
    /// The bytes of the whole step.
    pub total: u64,
}

type Callback = Box<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// The caller's function, if there is one.
#[derive(Clone, Default)]
pub struct Watcher(Option<Arc<AssertUnwindSafe<Callback>>>);

impl fmt::Debug for Watcher {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Watcher").finish_non_exhaustive()
    }
}

impl Watcher {
    pub fn new(callback: Callback) -> Self {
        Self(Some(Arc::new(AssertUnwindSafe(callback))))
    }

    /// Does `work`, and returns its result with the warnings, spelled for the library.
    pub fn watch<T>(
        &self,
        work: impl FnOnce(&dyn Observer) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        let listener = Listener { watcher: self.clone(), ..Listener::default() };
        match work(&listener) {
            Ok(result) => Ok((result, listener.warnings.into_inner().unwrap_or_default())),
            Err(_) if listener.is_cancelled() => Err(Error::cancelled()),
            Err(error) => Err(error),
        }
    }
}

#[derive(Default)]
struct Listener {
    watcher: Watcher,
    warnings: Mutex<Vec<String>>,
    progress: Mutex<Progress>,
    is_cancelled: AtomicBool,
}

impl Listener {
    /// The lock makes the calls to the callback come one at a time, and in order.
    fn report(&self, change: impl FnOnce(&mut Progress)) {
        let Some(callback) = self.watcher.0.as_deref().filter(|_| !self.is_cancelled()) else {
            return;
        };
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut progress);
        self.is_cancelled.fetch_or(callback.0(*progress).is_break(), Ordering::Relaxed);
    }
}

impl Observer for Listener {
    fn on_warning(&self, warning: Warning) {
        self.warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(warning.spelled_for(FrontEnd::Library));
    }

    fn begin(&self, total: u64) {
        self.report(|progress| *progress = Progress { done: 0, total });
    }

    fn advance(&self, bytes: u64) {
        // A block may be encoded twice, so the sum could exceed the total.
        self.report(|progress| progress.done = progress.total.min(progress.done + bytes));
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}
