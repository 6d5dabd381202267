//! Checks an archive for damage.

use std::num::NonZeroUsize;

use pack_core::codec::Progress;
use pack_core::extract::{Archive, Options};

use super::observer::Observer;
use crate::error::{Error, Result, Term, text};

/// Verifies the launcher's checksum, and decodes every block to verify the block's checksum.
pub fn check_archive(
    archive: &Archive,
    threads: Option<NonZeroUsize>,
    observer: &dyn Observer,
) -> Result<()> {
    let hint = text![Term::PackExtract, " does not need the stub"];
    archive.check_launcher().map_err(|damage| Error::from(damage).replace_hint(hint))?;
    observer.begin(archive.index.decoded_size);
    let watch = |bytes| observer.goes_on_after(bytes);
    Ok(archive.check(&Options { threads, progress: Progress(&watch), ..Options::CAUTIOUS })?)
}
