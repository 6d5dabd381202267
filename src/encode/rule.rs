//! The input's length picks the codec: the longer the input, the faster its codec has to be.
//!
//! Each preset has such a [`Rule`], and `--by-length` spells one out.

use std::str::FromStr;

use pack_core::codec::Codec;

/// The candidate codecs for a block. The block gets the one that compresses it best.
pub type Choice = &'static [Codec];

/// Steps with rising bounds. Each choice serves the lengths below its bound.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Rule(pub(super) Vec<(u64, Choice)>);

/// The bound of the last step, which takes every length that is left.
pub(super) const REST: u64 = u64::MAX;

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

/// The choice of just one codec.
pub fn only(codec: Codec) -> Choice {
    static ALL: &[Codec] = &Codec::ALL;
    std::slice::from_ref(ALL.iter().find(|&&known| known == codec).expect("ALL has every codec"))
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

/// Reads a codec's name, in any case.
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
