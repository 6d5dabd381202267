//! How long work reports back, without knowing whether a terminal or a library's caller listens.

use crate::error::{Error, Result, Warning};

/// Hears how the work goes, from any thread.
pub trait Observer: Sync {
    /// Something is amiss, but the work goes on.
    fn on_warning(&self, warning: Warning);
    /// The work starts, and has this many bytes to get through.
    fn begin(&self, total_bytes: u64);
    /// This many more of them are done.
    fn advance(&self, bytes: u64);
    /// Whether the work is to stop, and be undone.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Advances, and tells whether the work is to go on.
    fn goes_on_after(&self, bytes: usize) -> bool {
        self.advance(bytes as u64);
        !self.is_cancelled()
    }

    /// The same, for work that ends with an error.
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
