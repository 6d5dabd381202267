//! The record model: in tables and pictures a byte resembles the one a record earlier.

/// Record lengths are stored in this many bits.
pub const STRIDE_BITS: u32 = 9;

pub struct RecordModel {
    pub stride: usize,
}

impl RecordModel {
    /// The byte `records` records back and `ahead` bytes on.
    #[inline(always)]
    pub fn above(&self, past: &[u8], records: usize, ahead: usize) -> u32 {
        past.get((past.len() + ahead).wrapping_sub(records * self.stride))
            .copied()
            .unwrap_or(0)
            .into()
    }

    #[inline(always)]
    pub fn column(&self, past: &[u8]) -> u32 {
        past.len() as u32 % self.stride.max(1) as u32
    }
}

/// The record length that explains `data` best. `present` stays unless another is clearly better.
pub fn find_stride(data: &[u8], present: usize) -> usize {
    // Runs would vote for every distance, so only bytes that end one are counted.
    let votes = |stride: usize| {
        let (Some(later), Some(before)) = (data.get(stride..), data.get(stride - 1..)) else {
            return 0;
        };
        let triples = later.iter().zip(before).zip(data);
        triples
            .map(|((byte, before), above)| u32::from((byte == above) & (byte != before)))
            .sum::<u32>()
    };
    let mut best = (present, votes(present.max(1)));
    for stride in 2..1 << STRIDE_BITS {
        let count = votes(stride);
        if count > best.1 + best.1 / 8 + 16 {
            best = (stride, count);
        }
    }
    best.0
}
