//! Filters for programs: they turn addresses into a form that repeats, and back.
//!
//! A call names its target by the distance to it, so calls of one function all differ. The branch
//! filters (BCJ filters) in `x86` and `arm64` make such addresses absolute, with the arithmetic in
//! `address`. `relocations` delta-codes the tables of ELF files. A block keeps its length.

mod address;
mod arm64;
mod relocations;
mod x86;

use super::sniff::{is_arm64, is_x86, samples};
use address::Direction;

/// The reversible changes made to a block before it is coded.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Filter {
    branches: Branches,
    relocations: bool,
}

/// Whose relative addresses become absolute, so that every call of one function looks alike.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Branches {
    None = 0,
    X86 = 1,
    Arm64 = 2,
}

/// In a filter's byte, above the two bits for [`Branches`].
const RELOCATIONS: u8 = 4;

impl Filter {
    pub const NONE: Self = Self { branches: Branches::None, relocations: false };

    pub fn from_byte(byte: u8) -> Option<Self> {
        let branches = match byte & !RELOCATIONS {
            0 => Branches::None,
            1 => Branches::X86,
            2 => Branches::Arm64,
            _ => return None,
        };
        Some(Self { branches, relocations: byte & RELOCATIONS != 0 })
    }

    pub fn to_byte(self) -> u8 {
        self.branches as u8 | if self.relocations { RELOCATIONS } else { 0 }
    }

    /// The filter that suits what samples of `block` show.
    pub fn for_block(block: &[u8]) -> Self {
        let count = |test: fn(&[u8]) -> bool| samples(block).filter(|sample| test(sample)).count();
        let branches = match (count(is_x86), count(is_arm64)) {
            (0, 0) => Branches::None,
            (x86, arm64) if x86 >= arm64 => Branches::X86,
            _ => Branches::Arm64,
        };
        Self { branches, relocations: count(relocations::are_in) > 0 }
    }

    pub fn apply(self, block: &mut [u8]) {
        if self.relocations {
            relocations::apply(block);
        }
        self.branches.convert(block, Direction::ToAbsolute);
    }

    #[inline(never)]
    pub fn undo(self, block: &mut [u8]) {
        self.branches.convert(block, Direction::ToRelative);
        if self.relocations {
            relocations::undo(block);
        }
    }
}

impl Branches {
    fn convert(self, block: &mut [u8], direction: Direction) {
        match self {
            Self::None => {}
            Self::X86 => x86::convert(block, direction),
            Self::Arm64 => arm64::convert(block, direction),
        }
    }
}
