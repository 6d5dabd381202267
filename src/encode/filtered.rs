//! Picks the filter for a block, applies it, and can take it back.

use pack_core::codec::regions::{self, Regions};
use pack_core::codec::{Buffer, Codec, DecodeError, Filter, Progress};

use super::rule::Choice;

/// With fewer bytes in regions, that filter saves less than it adds to the stub.
const FEWEST_IN_REGIONS: usize = 96 << 10;

/// What has been done to a block's bytes.
pub struct Filtered {
    pub filter: Filter,
    /// It stands before the coded bytes.
    pub table: Vec<u8>,
    /// Whether much of the block is programs.
    pub is_program: bool,
    /// For regions. It is kept, so that undoing cannot fail for want of memory.
    scratch: Option<Buffer<u8>>,
}

impl Filtered {
    /// Filters `bytes` for the codecs of `choice`. After a failure they are as they were.
    pub fn apply(bytes: &mut [u8], choice: Choice) -> Result<Self, DecodeError> {
        // The fast codecs cannot spare the time, and `cm` has its own model of machine code.
        let regions = choice.contains(&Codec::Lzmix).then(|| Regions::find(bytes));
        if let Some(regions) = regions.filter(|regions| regions.length() >= FEWEST_IN_REGIONS) {
            let is_program = regions.length() >= bytes.len() / 4;
            let mut scratch = regions::scratch_for(bytes)?;
            let table = regions.apply(bytes, &mut scratch);
            return Ok(Self { filter: Filter::REGIONS, table, is_program, scratch: Some(scratch) });
        }
        let filter = Filter::for_block(bytes);
        filter.apply(bytes);
        Ok(Self { filter, table: Vec::new(), is_program: false, scratch: None })
    }

    pub fn undo(mut self, bytes: &mut [u8]) {
        if let Some(scratch) = &mut self.scratch {
            regions::undo(&self.table, bytes, scratch, Progress::UNWATCHED)
                .expect("the table was made for these bytes");
        }
        self.filter.undo(bytes);
    }
}
