//! Branch filters: turn the relative addresses in machine code into absolute ones, so that every
//! call of one function looks alike to the codec.

mod arm64;
mod x86;

/// A reversible change made to a block before it is coded.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Filter {
    None = 0,
    X86 = 1,
    Arm64 = 2,
}

impl Filter {
    pub fn from_byte(byte: u8) -> Option<Self> {
        match byte {
            0 => Some(Self::None),
            1 => Some(Self::X86),
            2 => Some(Self::Arm64),
            _ => None,
        }
    }

    /// The filter that suits the code in `block`, if it has enough to matter.
    #[cfg(feature = "packer")]
    pub fn for_block(block: &[u8]) -> Self {
        use super::sniff::{is_arm64, is_x86, samples};

        let count = |test: fn(&[u8]) -> bool| samples(block).filter(|sample| test(sample)).count();
        match (count(is_x86), count(is_arm64)) {
            (0, 0) => Self::None,
            (x86, arm64) if x86 >= arm64 => Self::X86,
            _ => Self::Arm64,
        }
    }

    #[cfg(feature = "packer")]
    pub fn apply(self, block: &mut [u8]) {
        self.convert(block, 1);
    }

    pub fn undo(self, block: &mut [u8]) {
        self.convert(block, 1u32.wrapping_neg());
    }

    /// Adds each address's own position to it, times `sign`.
    fn convert(self, block: &mut [u8], sign: u32) {
        match self {
            Self::None => {}
            Self::X86 => x86::convert(block, sign),
            Self::Arm64 => arm64::convert(block, sign),
        }
    }
}
