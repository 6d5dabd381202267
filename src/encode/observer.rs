//! How a long task reports progress and warnings, to a terminal or to a caller of the library.

use crate::error::{Error, Result, Warning};

/// Receives progress and warnings. Any thread may call it.
pub trait Observer: Sync {
    /// Reports a problem that does not stop the work.
    fn on_warning(&self, warning: Warning);
    /// Reports that the work starts, and how many bytes it will process.
    fn begin(&self, total_bytes: u64);
    /// Reports that this many more bytes are done.
    fn advance(&self, bytes: u64);
    /// Whether the work should stop and be undone.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Reports progress, and returns whether the work should continue.
    fn goes_on_after(&self, bytes: usize) -> bool {
        self.advance(bytes as u64);
        !self.is_cancelled()
    }

    /// Reports progress, and returns an error if the work is cancelled.
    fn pass(&self, bytes: usize) -> Result<()> {
        if self.goes_on_after(bytes) { Ok(()) } else { Err(Error::cancelled()) }
    }
}

impl dyn Observer + '_ {
    /// Reports a [`Warning`], or a plain string as one.
    pub fn warn(&self, warning: impl Into<Warning>) {
        self.on_warning(warning.into());
    }
}
