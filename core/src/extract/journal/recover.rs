//! Deals with the journal that a killed run has left, whichever archive that run belonged to.
//!
//! After a killed extraction each file is whole, old or new, so only the temporary names have to go.
//! A killed update may need its temporary names to be completed. An extraction leaves those for the
//! next update, unless it is about to overwrite the very files that the update was changing.

use alloc::vec::Vec;

use super::commit::finish_swap;
use super::{Change, HEADER_SIZE, Header, Journal, OnError, State};
use crate::extract::options::Overwrite;
use crate::format::index::Index;
use crate::message::Result;

impl Journal<'_> {
    /// Ends the killed run's work, and starts the journal for an extraction of `index`.
    #[inline(never)]
    pub fn recover(&mut self, index: &Index) -> Result<()> {
        if self.header.state == State::Renaming && !self.is_superseded_by(index) {
            self.file.is_left_alone = true;
            self.bytes.truncate(HEADER_SIZE);
        }
        self.finish_swaps()?;
        let _ = self.discard();
        self.start()
    }

    /// Whether extracting `index` replaces a path that the killed run was changing.
    fn is_superseded_by(&mut self, index: &Index) -> bool {
        let (mut path, mut is_superseded) = (Vec::new(), false);
        self.each_record(&mut |record| {
            is_superseded = is_superseded
                || record.change.is_rename()
                    && index.below_root().iter().any(|entry| {
                        path.clear();
                        index.append_path(&mut path, entry);
                        path == record.path
                    });
        });
        is_superseded && self.options.overwrite != Overwrite::Nothing
    }

    pub(super) fn finish_swaps(&mut self) -> Result<()> {
        self.walk(OnError::Continue, Change::is_rename, &mut finish_swap)
    }

    /// Makes the journal this run's.
    #[inline(never)]
    pub(super) fn start(&mut self) -> Result<()> {
        if !self.is_own() {
            self.header = Header { archive: self.archive, ..Header::default() };
        }
        self.header.state = State::Repeatable;
        // The killed run's records must not show through behind the new ones.
        if self.has_records() {
            self.file.truncate();
        }
        self.forget_finished();
        self.save()
    }
}
