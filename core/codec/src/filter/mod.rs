//! Filters for programs: reversible transforms that make addresses easier to compress.
//!
//! A call gives its target as a distance, so all calls to one function look different. The branch
//! filters (BCJ filters) in `x86` and `arm64` make such addresses absolute, with the arithmetic in
//! `address`. `relocations` delta-codes the relocation tables of ELF files. A [`Filter`] applies
//! these to a whole block. [`regions`] goes further, and picks a transform for each part of a
//! program. No filter changes the length of a block.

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

/// One step of a [`Filter`], with its bit in the filter's byte.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[repr(u8)]
pub enum Transform {
    X86 = Branches::X86 as u8,
    Arm64 = Branches::Arm64 as u8,
    Relocations = RELOCATIONS,
}

pub type UndoTransform = fn(&mut [u8]);

/// The instruction set whose relative addresses are made absolute.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Branches {
    None = 0,
    X86 = 1,
    Arm64 = 2,
}

/// The flag for the relocation filter. In a filter's byte, it lies above the two bits for
/// [`Branches`].
const RELOCATIONS: u8 = 4;

/// The byte of [`Filter::REGIONS`], which cannot be combined with another filter.
const REGIONS: u8 = 8;

impl Filter {
    pub const NONE: Self = Self(0);

    /// The region filter. It needs a table, so `apply` and `undo` do nothing for it: see
    /// [`regions`].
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

    /// Chooses a filter by looking at samples of `block`.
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

    pub fn undo(self, block: &mut [u8]) {
        self.transforms().for_each(|transform| transform.undoer()(block));
    }

    /// The filter's transforms, in the order in which they are undone.
    #[inline(always)]
    pub fn transforms(self) -> impl Iterator<Item = Transform> {
        Transform::ALL.into_iter().filter(move |&transform| self.0 & transform as u8 != 0)
    }
}

impl Transform {
    pub const ALL: [Self; 3] = [Self::X86, Self::Arm64, Self::Relocations];

    pub const fn undoer(self) -> UndoTransform {
        match self {
            Self::X86 => |block| x86::convert(block, Direction::ToRelative),
            Self::Arm64 => |block| arm64::convert(block, 0, Direction::ToRelative),
            Self::Relocations => |block| relocations::undo(block),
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
