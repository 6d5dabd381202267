//! Filters for programs: they turn addresses into a form that repeats, and back.
//!
//! A call names its target by the distance to it, so calls of one function all differ. The branch
//! filters (BCJ filters) in `x86` and `arm64` make such addresses absolute, with the arithmetic in
//! `address`. `relocations` delta-codes the tables of ELF files. Those three treat a whole block
//! alike; [`regions`] goes further, with a change of its own for each part of a program. A block keeps
//! its length.

mod address;
mod arm64;
pub mod regions;
mod relocations;
mod x86;

use super::sniff::{is_arm64, is_x86, samples};
use address::Direction;

/// The reversible changes made to a block before it is coded.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Filter(u8);

/// Whose relative addresses become absolute, so that every call of one function looks alike.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Branches {
    None = 0,
    X86 = 1,
    Arm64 = 2,
}

/// In a filter's byte, above the two bits for [`Branches`].
const RELOCATIONS: u8 = 4;

/// The byte of [`Filter::REGIONS`], which goes with no other filter.
const REGIONS: u8 = 8;

impl Filter {
    pub const NONE: Self = Self(0);

    /// It has a table, which `apply` and `undo` know nothing of: see [`regions`].
    pub const REGIONS: Self = Self(REGIONS);

    pub fn from_byte(byte: u8) -> Option<Self> {
        (byte <= REGIONS && byte % RELOCATIONS <= Branches::Arm64 as u8).then_some(Self(byte))
    }

    pub fn to_byte(self) -> u8 {
        self.0
    }

    fn branches(self) -> Branches {
        match self.0 % RELOCATIONS {
            0 => Branches::None,
            1 => Branches::X86,
            _ => Branches::Arm64,
        }
    }

    fn has_relocations(self) -> bool {
        self.0 & RELOCATIONS != 0
    }

    /// The filter that suits what samples of `block` show.
    pub fn for_block(block: &[u8]) -> Self {
        let count = |test: fn(&[u8]) -> bool| samples(block).filter(|sample| test(sample)).count();
        let branches = match (count(is_x86), count(is_arm64)) {
            (0, 0) => Branches::None,
            (x86, arm64) if x86 >= arm64 => Branches::X86,
            _ => Branches::Arm64,
        };
        Self(branches as u8 | if count(relocations::are_in) > 0 { RELOCATIONS } else { 0 })
    }

    pub fn apply(self, block: &mut [u8]) {
        if self.has_relocations() {
            relocations::apply(block);
        }
        self.branches().convert(block, Direction::ToAbsolute);
    }

    #[inline(never)]
    pub fn undo(self, block: &mut [u8]) {
        self.branches().convert(block, Direction::ToRelative);
        if self.has_relocations() {
            relocations::undo(block);
        }
    }
}

impl Branches {
    fn convert(self, block: &mut [u8], direction: Direction) {
        match self {
            Self::None => {}
            Self::X86 => x86::convert(block, direction),
            Self::Arm64 => arm64::convert(block, 0, direction),
        }
    }
}
