//! Length picks the codec: the longer the input, the faster its codec has to be.

use std::str::FromStr;

use crate::codec::{Codec, Effort};

/// A trade between size and time.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Preset {
    /// The fastest to pack.
    Fast,
    /// Smaller than gzip, and far faster to pack and to extract.
    #[default]
    Default,
    /// Smaller than xz, and faster to extract.
    Small,
    /// The smallest, at about a megabyte a second on each core in both directions.
    Best,
}

/// The codecs that a block is tried with. The smallest result is kept.
pub type Choice = &'static [Codec];

/// Each choice serves the lengths below its bound.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Rule(Vec<(u64, Choice)>);

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;
const REST: u64 = u64::MAX;

impl Preset {
    /// The table. In an archive it is given the payload's total length, so that many short files
    /// do not add up to a slow start.
    pub(crate) fn rule(self) -> Rule {
        use Codec::{Bwt, Cat, Cm, Zstd};

        Rule(match self {
            Self::Fast => vec![(32, &[Cat]), (REST, &[Zstd])],
            Self::Default => {
                vec![(32, &[Cat]), (64 * KIB, &[Cm]), (4 * MIB, &[Bwt]), (REST, &[Zstd])]
            }
            // Under a megabyte, zstd cannot win back what it adds to the stub.
            Self::Small => {
                vec![(32, &[Cat]), (128 * KIB, &[Cm]), (MIB, &[Bwt]), (REST, &[Zstd, Bwt])]
            }
            Self::Best => vec![(32, &[Cat]), (REST, &[Cm])],
        })
    }

    pub(crate) fn effort(self) -> Effort {
        match self {
            Self::Fast => Effort::Fast,
            Self::Default => Effort::Balanced,
            Self::Small | Self::Best => Effort::Thorough,
        }
    }

    /// How long to make the blocks of `length` bytes that go to `choice`, out of `total`.
    ///
    /// Long blocks compress better, and short ones keep more cores busy. The answer may not depend
    /// on this machine: the same input gives the same bytes, and is extracted elsewhere.
    pub(crate) fn block_length(self, choice: Choice, length: u64, total: u64) -> usize {
        let thorough = self.effort() == Effort::Thorough;
        // The longest block, and the total from which it pays to have two.
        let (longest, split_from) = match choice {
            [Codec::Cm] => (46 * MIB, if thorough { 4 * MIB } else { MIB }),
            _ if thorough => (45 * MIB, 16 * MIB),
            [Codec::Bwt] => (24 * MIB, MIB),
            [Codec::Zstd] => (8 * MIB, 2 * MIB),
            _ => (2 * MIB, MIB),
        };
        let count = match total.div_ceil(longest) {
            _ if total <= split_from => 1,
            // The longest blocks are what --small is for, and it decodes fast enough unevenly.
            count if thorough && choice != [Codec::Cm] => count.max(2),
            // An even number of equal blocks ends at one time on two cores.
            count => count.next_multiple_of(2),
        };
        let share = total.div_ceil(count).max(1);
        let count = ((length + share / 2) / share).max(length.div_ceil(longest)).max(1);
        length.div_ceil(count).max(1) as usize
    }
}

impl Rule {
    pub fn always(codec: Codec) -> Self {
        Self(vec![(REST, only(codec))])
    }

    pub fn choose(&self, length: u64) -> Choice {
        self.0
            .iter()
            .find(|&&(bound, _)| length < bound || bound == REST)
            .map_or(&[Codec::Cat], |&(_, choice)| choice)
    }
}

pub fn only(codec: Codec) -> Choice {
    static ALL: &[Codec] = &Codec::ALL;
    ALL.chunks(1).find(|choice| choice[0] == codec).unwrap_or_default()
}

/// Reads `32=cat,128K=cm,4M=bwt,zstd`.
impl FromStr for Rule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut steps: Vec<(u64, Choice)> = Vec::new();
        for step in text.split(',').map(str::trim) {
            let (bound, name) = match step.split_once('=') {
                Some((bound, name)) => (parse_size(bound)?, name.trim()),
                None => (REST, step),
            };
            if steps.last().is_some_and(|&(previous, _)| previous >= bound) {
                return Err(
                    "the lengths must rise, and only the last codec goes without one".into()
                );
            }
            steps.push((bound, only(parse_codec(name)?)));
        }
        match steps.last() {
            Some(&(REST, _)) => Ok(Self(steps)),
            _ => Err("end with the codec for all longer files, as in 32=cat,128K=cm,zstd".into()),
        }
    }
}

pub fn parse_codec(name: &str) -> Result<Codec, String> {
    let found = Codec::ALL.into_iter().find(|codec| codec.name().eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        format!("there is no codec {name:?}; there are {}", Codec::ALL.map(Codec::name).join(", "))
    })
}

/// Reads a number of bytes, with K, M, G or T for powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim_start().to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"].iter().position(|prefix| {
        unit.strip_prefix(prefix).is_some_and(|rest| matches!(rest, "" | "B" | "IB"))
    });
    let size = power
        .zip(digits.parse::<u64>().ok())
        .and_then(|(power, count)| count.checked_mul(1 << (10 * power)));
    size.ok_or_else(|| format!("{text:?} is not a size such as 512, 128K or 4M"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_the_first_length_of_the_next_codec() {
        let rule: Rule = "32=cat, 128K=cm,4MiB=bwt,zstd".parse().unwrap();
        let chosen = [0, 31, 32, 131_071, 131_072, 4 << 20, u64::MAX]
            .map(|length| rule.choose(length)[0].name());
        assert_eq!(chosen, ["cat", "cat", "cm", "cm", "bwt", "zstd", "zstd"]);
    }

    #[test]
    fn malformed_rules_are_refused() {
        for text in [
            "",
            "32=cat",
            "zstd,32=cat",
            "4M=bwt,1K=cm,zstd",
            "1X=cat,zstd",
            "32=gzip,zstd",
            "99999999T=cm,zstd",
        ] {
            assert!(text.parse::<Rule>().is_err(), "{text}");
        }
    }
}
