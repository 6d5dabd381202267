//! The shifts: how far each target of the old code has moved. They form a step function over the
//! old addresses.

use super::stream::{Input, Stream, Streams, signed};
use crate::buffer::Buffer;
use crate::error::DecodeError;

/// The most steps in one patch, which bounds the memory.
pub const MAX_STEPS: usize = 1 << 19;

/// Addresses from here on have not moved.
pub const ADDRESS_LIMIT: u32 = 1 << 27;

/// A page of 2^`PAGE_BITS` addresses shares one starting point for the search.
const PAGE_BITS: u32 = 9;

pub(super) struct Shifts {
    /// Each step's first address and its shift. The first step is at 0, and the last is a sentinel.
    steps: Buffer<[u32; 2]>,
    /// For each page, the step that its first address is in.
    pages: Buffer<u32>,
}

pub const MEMORY: usize = 8 * (MAX_STEPS + 2) + 4 * (ADDRESS_LIMIT >> PAGE_BITS) as usize;

impl Shifts {
    #[inline(never)]
    pub fn read(streams: &Streams) -> Result<Self, DecodeError> {
        let mut steps = Buffer::<[u32; 2]>::sparse(MAX_STEPS + 2)?;
        let mut pages = Buffer::sparse((ADDRESS_LIMIT >> PAGE_BITS) as usize)?;
        let mut gaps = Input::new(streams, Stream::ShiftAddresses);
        let mut changes = Input::new(streams, Stream::Shifts);
        let (mut last, mut page) = (0, 0);
        loop {
            let [address, shift] = steps[last];
            let distance = gaps.number();
            let next = distance.map_or(ADDRESS_LIMIT as usize, |it| address as usize + 1 + it);
            while page < pages.len() && page << PAGE_BITS < next {
                pages[page] = last as u32;
                page += 1;
            }
            last += 1;
            if distance.is_none() {
                steps[last] = [u32::MAX, 0];
                return Ok(Self { steps, pages });
            }
            match changes.number() {
                Some(change) if last <= MAX_STEPS && next < ADDRESS_LIMIT as usize => {
                    steps[last] = [next as u32, shift.wrapping_add(signed(change) as u32)];
                }
                _ => return Err(DecodeError::Damaged),
            }
        }
    }

    /// The new address of what was at `address`.
    #[inline(always)]
    pub fn moved(&self, address: u32) -> u32 {
        let Some(&first) = self.pages.get((address >> PAGE_BITS) as usize) else { return address };
        let mut step = first as usize;
        while self.steps[step + 1][0] <= address {
            step += 1;
        }
        address.wrapping_add(self.steps[step][1])
    }
}
