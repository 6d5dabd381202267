//! Filters for programs: they turn addresses into a form that repeats, and back.

mod address;
mod arm64;
mod relocations;
mod x86;

/// The reversible changes made to a block before it is coded.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Filter {
    branches: Branches,
    relocations: bool,
}

/// Whose relative addresses become absolute, so that every call of one function looks alike.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Branches {
    None,
    X86,
    Arm64,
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
        self.branches as u8 + u8::from(self.relocations) * RELOCATIONS
    }

    /// The filter that suits what samples of `block` show.
    pub fn for_block(block: &[u8]) -> Self {
        use super::sniff::{is_arm64, is_x86, samples};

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
        self.branches.convert(block, 1);
    }

    #[inline(never)]
    pub fn undo(self, block: &mut [u8]) {
        self.branches.convert(block, 1u32.wrapping_neg());
        if self.relocations {
            relocations::undo(block);
        }
    }
}

impl Branches {
    /// Adds each address's own position to it, times `sign`.
    fn convert(self, block: &mut [u8], sign: u32) {
        match self {
            Self::None => {}
            Self::X86 => x86::convert(block, sign),
            Self::Arm64 => arm64::convert(block, sign),
        }
    }
}
