//! Where a single file's output goes.

use std::io::Write;
use std::path::Path;

use crate::error::{Result, cannot};

/// A writer, and the name for it in errors.
pub struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    pub path: &'a Path,
}

impl Sink<'_> {
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(cannot("write", self.path))
    }
}
