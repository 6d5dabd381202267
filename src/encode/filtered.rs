//! Picks the filter for a block, applies it, and can undo it.

use pack_core::codec::regions::{self, Regions};
use pack_core::codec::{Buffer, Codec, DecodeError, Filter, Progress};

use super::rule::Choice;

/// If regions cover fewer bytes than this, the region filter saves less than its code adds to the
/// stub.
const MIN_BYTES_IN_REGIONS: usize = 96 << 10;

/// What has been done to a block's bytes.
pub struct Filtered {
    pub filter: Filter,
    /// The region table, which is stored before the coded bytes. It is empty for other filters.
    pub table: Vec<u8>,
    /// Whether at least a quarter of the block lies in regions of programs.
    pub is_program: bool,
    /// The region filter's scratch buffer. It is kept, so that undoing cannot run out of memory.
    scratch: Option<Buffer<u8>>,
}

impl Filtered {
    /// Filters `bytes` for the codecs of `choice`. After a failure, `bytes` are unchanged.
    pub fn apply(bytes: &mut [u8], choice: Choice) -> Result<Self, DecodeError> {
        // The fast codecs cannot spare the time, and `cm` has its own model of machine code.
        let regions = choice.contains(&Codec::Lzmix).then(|| Regions::find(bytes));
        if let Some(regions) = regions.filter(|regions| regions.length() >= MIN_BYTES_IN_REGIONS) {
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
