//! Which models a segment of a block gets. The encoder decides, and says so in the stream.

use super::arithmetic::Coder;
use super::record::{STRIDE_BITS, find_stride};
use crate::sniff;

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

/// The profile that suits `segment`, which follows one with the profile `present`.
pub fn choose(segment: &[u8], present: Profile) -> Profile {
    if sniff::is_text(segment) {
        Profile { kind: Kind::Text, ..present }
    } else if sniff::is_x86(segment) {
        Profile { kind: Kind::X86, ..present }
    } else {
        Profile { kind: Kind::Records, stride: find_stride(segment, present.stride) }
    }
}
