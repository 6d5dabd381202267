//! The kinds of region, and the table that lists a block's regions.

use alloc::vec::Vec;

use crate::error::DecodeError;

/// This limits the memory needed to undo a region. A longer part of a program becomes several
/// regions.
pub const MAX_REGION: usize = 16 << 20;

/// What a region holds. The kind also gives the meaning of [`Region::values`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// x86-64 code. The values count the addresses of calls, of jumps and of data.
    X86_64 = 1,
    /// 32-bit x86 code, with the same values. Its data addresses are absolute already.
    X86_32 = 2,
    /// ARM64 code. The first value is the address of the first byte.
    Arm64 = 3,
    /// A table of records. The first value is the number of columns minus one. The second has four
    /// bits for each column, which say what the column is delta-coded against.
    Columns = 4,
    /// `.eh_frame`.
    Frames = 5,
    /// `.eh_frame_hdr`.
    FrameIndex = 6,
    /// `.gnu.hash`. The values are the block offsets of the first hashed symbol and of the names.
    Hashes = 7,
}

impl Kind {
    pub const ALL: [Self; 7] = {
        use Kind::*;
        [X86_64, X86_32, Arm64, Columns, Frames, FrameIndex, Hashes]
    };

    /// Whether the region is predicted from other parts of the block, which must be restored first.
    pub fn is_derived(self) -> bool {
        matches!(self, Self::FrameIndex | Self::Hashes)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub kind: Kind,
    pub start: usize,
    pub length: usize,
    pub values: [u32; 3],
}

impl Region {
    pub fn end(&self) -> usize {
        self.start + self.length
    }
}

pub fn write_table(regions: &[Region]) -> Vec<u8> {
    let (mut table, mut end) = (Vec::new(), 0);
    for region in regions {
        let place = [region.kind as u32, (region.start - end) as u32, region.length as u32];
        for mut number in place.into_iter().chain(region.values) {
            while number >= 0x80 {
                table.push(number as u8 | 0x80);
                number >>= 7;
            }
            table.push(number as u8);
        }
        end = region.end();
    }
    table.push(0);
    table
}

/// Reads a region table. Each region that it returns lies within the block, after the previous
/// region.
pub struct Table<'a> {
    bytes: &'a [u8],
    end: usize,
    block_length: usize,
}

impl<'a> Table<'a> {
    pub fn new(bytes: &'a [u8], block_length: usize) -> Self {
        Self { bytes, end: 0, block_length }
    }

    /// What has not been read.
    pub fn rest(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline(never)]
    pub fn next(&mut self) -> Result<Option<Region>, DecodeError> {
        let Some(kind) = self.number()?.checked_sub(1) else { return Ok(None) };
        let kind = *Kind::ALL.get(kind as usize).ok_or(DecodeError::TooNew)?;
        let mut numbers = [0; 5];
        for number in &mut numbers {
            *number = self.number()?;
        }
        let [gap, length, values @ ..] = numbers;
        let region =
            Region { kind, start: self.end + gap as usize, length: length as usize, values };
        self.end = region.end();
        if self.end > self.block_length || region.length > MAX_REGION {
            return Err(DecodeError::Damaged);
        }
        Ok(Some(region))
    }

    fn number(&mut self) -> Result<u32, DecodeError> {
        let (mut number, mut shift) = (0, 0);
        while shift < 32
            && let Some(&byte) = self.bytes.split_off_first()
        {
            number |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
            shift += 7;
        }
        Err(DecodeError::Damaged)
    }
}
