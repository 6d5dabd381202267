//! The presets, and what each means: which codecs, how much effort, and how long the blocks are.

use std::str::FromStr;

use pack_core::codec::{Codec, Effort};

use super::rule::{Choice, REST, Rule, parse_size};

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;

/// Every codec decodes a block of this length within the format's limit on memory.
const MAX_BLOCK: u64 = 45 * MIB;

/// In shorter blocks, setting up a codec would take more time than the coding.
const MIN_BLOCK: u64 = 64 * KIB;

/// A block length that the user asks for, instead of the preset's block length.
#[derive(Clone, Copy, Debug)]
pub struct BlockSize(usize);

impl BlockSize {
    pub fn new(bytes: u64) -> Result<Self, String> {
        match bytes {
            MIN_BLOCK..=MAX_BLOCK => Ok(Self(bytes as usize)),
            _ => Err(format!(
                "a block's size must be from {}K to {}M",
                MIN_BLOCK / KIB,
                MAX_BLOCK / MIB
            )),
        }
    }

    pub fn bytes(self) -> usize {
        self.0
    }
}

impl FromStr for BlockSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::new(parse_size(text)?)
    }
}

/// A trade between size and time.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Preset {
    /// The fastest to pack.
    Fast,
    /// Smaller than gzip, and far faster to pack and to extract.
    #[default]
    Default,
    /// Smaller than xz and 7-Zip, and about as fast.
    Small,
    /// The smallest, at about a megabyte a second on each core in both directions.
    Best,
}

impl Preset {
    /// The codecs for each length. For an archive the total length counts, so that many short files
    /// do not add up to a slow start.
    pub(crate) fn rule(self) -> Rule {
        use Codec::{Bwt, Cat, Cm, Cm2, Lzmix, Zstd};

        Rule(match self {
            Self::Fast => vec![(32, &[Cat]), (REST, &[Zstd])],
            Self::Default => {
                vec![(32, &[Cat]), (64 * KIB, &[Cm]), (4 * MIB, &[Bwt]), (REST, &[Zstd])]
            }
            Self::Small => {
                vec![(32, &[Cat]), (128 * KIB, &[Cm]), (REST, &[Lzmix, Bwt])]
            }
            // On a short block, cm uses all its contexts, and cm2 saves less than its larger
            // decoder costs.
            Self::Best => vec![(32, &[Cat]), (4 * MIB, &[Cm]), (REST, &[Cm2])],
        })
    }

    pub(crate) fn effort(self) -> Effort {
        match self {
            Self::Fast => Effort::Fast,
            Self::Default => Effort::Balanced,
            Self::Small | Self::Best => Effort::Thorough,
        }
    }

    /// The block length for a group of `length` bytes that is coded with `choice`. The whole input
    /// has `total` bytes.
    ///
    /// Long blocks compress better, and short blocks keep more cores busy. The answer must not
    /// depend on this machine: the same input must give the same archive, and the archive is
    /// extracted elsewhere.
    pub(crate) fn block_length(self, choice: Choice, length: u64, total: u64) -> usize {
        let thorough = self.effort() == Effort::Thorough;
        // The longest block, and the total length above which two blocks pay.
        let (longest, split_from) = match choice {
            // Each halving of cm2's blocks costs well over 1% in size, so they are split only to
            // shorten a long wait.
            [Codec::Cm2] => (46 * MIB, 8 * MIB),
            [Codec::Cm] => (46 * MIB, if thorough { 4 * MIB } else { MIB }),
            _ if thorough => (MAX_BLOCK, 8 * MIB),
            [Codec::Bwt | Codec::Lzmix] => (24 * MIB, MIB),
            [Codec::Zstd] => (8 * MIB, 2 * MIB),
            _ => (2 * MIB, MIB),
        };
        let count = match total.div_ceil(longest) {
            _ if total <= split_from => 1,
            // --small wants the longest blocks, and it decodes fast enough with an odd number of
            // them.
            count if thorough && !matches!(choice, [Codec::Cm | Codec::Cm2]) => count.max(2),
            // With an even number of equal blocks, two cores finish at the same time.
            count => count.next_multiple_of(2),
        };
        let share = total.div_ceil(count).max(1);
        // Round `length / share` to the nearest count, but make no block longer than `longest`.
        let shares = ((length + share / 2) / share).max(length.div_ceil(longest));
        // One block with two thirds of all would leave a second core idle for half of the time.
        let count = shares.max(if length / 2 > total / 3 { count.min(2) } else { 1 });
        length.div_ceil(count).max(1) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_with_over_two_thirds_of_the_input_gets_two_blocks() {
        let blocks_of = |mebibytes: u64| {
            let length = mebibytes * MIB;
            length.div_ceil(Preset::Small.block_length(&[Codec::Lzmix], length, 30 * MIB) as u64)
        };

        assert_eq!([5, 20, 21, 30].map(blocks_of), [1, 1, 2, 2]);
    }
}
