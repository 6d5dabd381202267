//! The match finder for ROLZ matches: hash chains over the entries of the ROLZ table.

use super::super::rolz::RolzTable;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::simd::prefetch;

/// How many entries are tried for one position.
const DEPTH: usize = 6;

pub struct Chains {
    pub rolz: RolzTable,
    /// The serial number of the latest entry for each hash.
    heads: Buffer<u32>,
    /// For each entry, the serial number of the previous entry with the same hash.
    links: Buffer<u32>,
}

/// A ROLZ entry that may match at the searched position.
pub struct Candidate {
    pub serial: u32,
    pub rank: usize,
    pub distance: usize,
}

impl Chains {
    pub fn new(block_length: usize) -> Result<Self, DecodeError> {
        let capacity = RolzTable::capacity_for(block_length);
        Ok(Self {
            rolz: RolzTable::new(block_length)?,
            heads: Buffer::zeroed(capacity / 8)?,
            links: Buffer::zeroed(capacity)?,
        })
    }

    /// Returns the byte before `position`, and a hash of that byte and the next three.
    #[inline(always)]
    fn key(&self, data: &[u8], position: usize) -> Option<(u8, usize)> {
        let bytes = data.get(position.wrapping_sub(1)..)?.first_chunk::<4>()?;
        let hash = u32::from_le_bytes(*bytes).wrapping_mul(0x9e37_79b1) as usize;
        Some((bytes[0], ((hash as u64 * self.heads.len() as u64) >> 32) as usize))
    }

    pub fn add(&mut self, data: &[u8], last: u8, position: usize, length: usize) {
        self.rolz.add(last, position, length);
        if let Some((_, hash)) = self.key(data, position) {
            let serial = self.rolz.latest(last);
            self.links[self.rolz.index(last, serial)] = self.heads[hash];
            self.heads[hash] = serial;
        }
    }

    /// Prefetches what the searches at the next positions will read first.
    #[inline(always)]
    pub fn look_ahead(&self, data: &[u8], position: usize) {
        if let Some((_, hash)) = self.key(data, position + 6) {
            prefetch(&self.heads[hash]);
        }
        if let Some((last, hash)) = self.key(data, position + 3) {
            prefetch(&self.links[self.rolz.index(last, self.heads[hash])]);
            self.rolz.prefetch(last, self.heads[hash]);
        }
    }

    /// The candidates for `position`, the latest first.
    #[inline(always)]
    pub fn candidates(&self, data: &[u8], position: usize) -> impl Iterator<Item = Candidate> {
        let (last, mut next) =
            self.key(data, position).map_or((0, 0), |(last, hash)| (last, self.heads[hash]));
        let chain = core::iter::from_fn(move || {
            let serial = next;
            let rank = self.rolz.rank(last, serial).filter(|_| serial != 0)?;
            next = self.links[self.rolz.index(last, serial)];
            let distance = self.rolz.get(last, serial).distance_from(position);
            (distance != 0).then_some(Candidate { serial, rank, distance })
        });
        chain.take(DEPTH)
    }
}
