//! How long work reports back, without knowing whether a terminal or a library's caller listens.

/// Hears how the work goes, from any thread.
pub trait Observer: Sync {
    /// Something is amiss, but the work goes on.
    fn warn(&self, warning: String);
    /// The work starts, and has this many bytes to get through.
    fn begin(&self, total_bytes: u64);
    /// This many more of them are done.
    fn advance(&self, bytes: u64);
}
