//! A profile says which models code a segment. The encoder chooses it, and writes it to the stream.

use super::arithmetic::Coder;
use crate::sniff;

/// Record lengths are stored in this many bits.
const STRIDE_BITS: u32 = 9;

/// The kinds of data that have their own contexts and their own counters and weights.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Text = 0,
    X86 = 1,
    Records = 2,
}

pub const KINDS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub struct Profile {
    pub kind: Kind,
    /// The record length, for [`Kind::Records`].
    pub stride: usize,
}

impl Profile {
    pub const FIRST: Self = Self { kind: Kind::Text, stride: 4 };

    /// Codes the profile that follows this one.
    pub fn code(self, coder: &mut impl Coder, next: Self) -> Self {
        if coder.raw((next != self).into(), 1) == 0 {
            return self;
        }
        match coder.raw(next.kind as u32, 2) {
            0 => Self { kind: Kind::Text, ..self },
            1 => Self { kind: Kind::X86, ..self },
            _ => Self {
                kind: Kind::Records,
                stride: coder.raw(next.stride as u32, STRIDE_BITS) as usize,
            },
        }
    }
}

/// Chooses the profile for `segment`. `current` is the profile of the previous segment.
pub fn choose(segment: &[u8], current: Profile) -> Profile {
    if sniff::is_text(segment) {
        Profile { kind: Kind::Text, ..current }
    } else if sniff::is_x86(segment) {
        Profile { kind: Kind::X86, ..current }
    } else {
        Profile { kind: Kind::Records, stride: find_stride(segment, current.stride) }
    }
}

/// Detects the record length of `data`. Keeps `current` unless another length is clearly better.
pub fn find_stride(data: &[u8], current: usize) -> usize {
    // A run of equal bytes would vote for every distance, so a byte counts only if it differs from
    // the byte before it.
    let votes = |stride: usize| {
        let (Some(later), Some(before)) = (data.get(stride..), data.get(stride - 1..)) else {
            return 0;
        };
        let triples = later.iter().zip(before).zip(data);
        triples
            .map(|((byte, before), above)| u32::from((byte == above) & (byte != before)))
            .sum::<u32>()
    };
    let mut best = (current, votes(current.max(1)));
    for stride in 2..1 << STRIDE_BITS {
        let count = votes(stride);
        if count > best.1 + best.1 / 8 + 16 {
            best = (stride, count);
        }
    }
    best.0
}
