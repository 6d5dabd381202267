//! A block is a series of segments. The encoder decides how each segment is coded, and writes that
//! in the segment's header.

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
    /// Incompressible bytes, stored unchanged.
    Stored,
    /// A copy of earlier bytes. It may overlap its source.
    Copied {
        distance: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Segment {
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

impl Segment {
    /// The length limit of a modelled segment. It is short enough to follow the sections of a
    /// program, and long enough to detect what kind of data they hold.
    pub const MAX_MODELLED: usize = 8 << 10;

    /// The first segment's header is coded as if this segment came before it.
    pub const FIRST: Self =
        Self { method: Method::Modelled(Model::Text), length: Self::MAX_MODELLED };

    /// Codes the header of the segment that follows this one.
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
        let is_full = coder.raw((next.length == Self::MAX_MODELLED).into(), 1) != 0;
        Self {
            method,
            length: if is_full { Self::MAX_MODELLED } else { number(coder, next.length) },
        }
    }
}

/// Codes a number of at least 1: first how many bits follow its highest set bit, and then those
/// bits.
#[inline(never)]
fn number(coder: &mut impl Coder, value: usize) -> usize {
    let bits = coder.raw(value.max(1).ilog2(), 5);
    1 << bits | coder.raw(value as u32, bits) as usize
}
