//! How a codec reports its progress, and learns that it should stop.

use super::error::DecodeError;

/// A callback that is told how many more bytes are done, and answers whether to go on.
#[derive(Clone, Copy)]
pub struct Progress<'a>(pub &'a (dyn Fn(usize) -> bool + Sync));

impl Progress<'_> {
    pub const UNWATCHED: Progress<'static> = Progress(&|_| true);

    pub fn advance(self, bytes: usize) -> Result<(), DecodeError> {
        if self.0(bytes) { Ok(()) } else { Err(DecodeError::Interrupted) }
    }
}
