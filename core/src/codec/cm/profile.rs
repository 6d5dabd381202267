//! Which models a stretch of a block gets. The encoder decides, and says so in the stream.

use super::arithmetic::Coder;
use super::record::STRIDE_BITS;

/// The kinds of data that have their own contexts and their own learnt weights.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Text,
    X86,
    Records,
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

pub fn choose(stretch: &[u8], present: Profile) -> Profile {
    use crate::codec::sniff;

    if sniff::is_text(stretch) {
        Profile { kind: Kind::Text, ..present }
    } else if sniff::is_x86(stretch) {
        Profile { kind: Kind::X86, ..present }
    } else {
        Profile { kind: Kind::Records, stride: super::record::find_stride(stretch, present.stride) }
    }
}
