//! A block is a row of stretches. The encoder decides how each is coded, and says so in the stream.

use super::samples::Layout;
use crate::cm::arithmetic::Coder;

/// The kinds of data that have their own contexts and their own counters and weights.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Model {
    Text,
    X86,
    Records { stride: usize },
    Samples(Layout),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Method {
    Modelled(Model),
    /// Noise, which stands in the coded form as it is.
    Stored,
    /// A repeat of earlier bytes, which it may overlap.
    Copied {
        distance: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Stretch {
    pub method: Method,
    pub length: usize,
}

impl Model {
    pub const KINDS: usize = 4;

    #[inline(always)]
    pub fn kind(self) -> usize {
        match self {
            Self::Text => 0,
            Self::X86 => 1,
            Self::Records { .. } => 2,
            Self::Samples(_) => 3,
        }
    }
}

impl Stretch {
    /// The longest modelled stretch: short enough to follow a program's sections, long enough to
    /// tell their kind.
    pub const SEGMENT: usize = 8 << 10;

    /// What the first stretch is taken to follow.
    pub const FIRST: Self = Self { method: Method::Modelled(Model::Text), length: Self::SEGMENT };

    /// Codes the stretch that follows this one.
    pub fn code(self, coder: &mut impl Coder, next: Self) -> Self {
        if coder.raw((next != self).into(), 1) == 0 {
            return self;
        }
        let (kind, parameter) = match next.method {
            Method::Modelled(model @ Model::Records { stride }) => (model.kind(), stride),
            Method::Modelled(model @ Model::Samples(layout)) => (model.kind(), layout.to_number()),
            Method::Modelled(model) => (model.kind(), 1),
            Method::Copied { distance } => (4, distance),
            Method::Stored => (5, 1),
        };
        let method = match coder.raw(kind as u32, 3) {
            0 => Method::Modelled(Model::Text),
            1 => Method::Modelled(Model::X86),
            2 => Method::Modelled(Model::Records { stride: number(coder, parameter) }),
            3 => Method::Modelled(Model::Samples(Layout::from_number(number(coder, parameter)))),
            4 => Method::Copied { distance: number(coder, parameter) },
            _ => Method::Stored,
        };
        let is_segment = coder.raw((next.length == Self::SEGMENT).into(), 1) != 0;
        Self { method, length: if is_segment { Self::SEGMENT } else { number(coder, next.length) } }
    }
}

/// Codes a number of at least 1: how many bits follow its highest, and then those.
#[inline(never)]
fn number(coder: &mut impl Coder, value: usize) -> usize {
    let bits = coder.raw(value.max(1).ilog2(), 5);
    1 << bits | coder.raw(value as u32, bits) as usize
}
