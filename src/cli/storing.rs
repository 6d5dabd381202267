//! The options that `pack create` and `pack add` share: which files to store, and with which codecs.

use std::path::PathBuf;

use clap::Args;
use pack_core::codec::Codec;

use super::options::PresetFlags;
use crate::create::{Pattern, Recipe};
use crate::encode::{BlockSize, Observer, Rule, parse_codec};

#[derive(Args, Clone)]
pub struct Compression {
    #[command(flatten)]
    preset: PresetFlags,
    /// One codec for all files, or GLOB=NAME for some: cat, cm, cm2, bwt, zstd, lzmix, huffman, lzw,
    /// lz77
    #[arg(long, value_name = "[GLOB=]NAME", value_parser = parse_codec_choice, help_heading = "Compression")]
    codec: Vec<(Option<Pattern>, Codec)>,
    /// Pick by each file's own length, as in 32=cat,128K=cm,4M=bwt,zstd
    #[arg(long, value_name = "RULE", help_heading = "Compression")]
    by_length: Option<Rule>,
    /// Length of a block, 64K to 45M: shorter ones use more cores, longer ones compress better
    #[arg(long, value_name = "SIZE", help_heading = "Compression")]
    block_size: Option<BlockSize>,
}

#[derive(Args, Clone)]
pub struct Selection {
    /// Leave out what matches: a name at any depth, or with a slash a path from the root
    #[arg(long, value_name = "GLOB", value_parser = Pattern::new, help_heading = "Contents")]
    exclude: Vec<Pattern>,
    /// Leave out what matches a line of this file
    #[arg(long, value_name = "FILE", help_heading = "Contents")]
    exclude_from: Vec<PathBuf>,
    /// Leave out .git, and what .gitignore files list
    #[arg(long, help_heading = "Contents")]
    gitignore: bool,
    /// Store what symlinks lead to
    #[arg(long, help_heading = "Contents")]
    follow: bool,
}

impl Compression {
    /// A mistake of a kind that clap cannot be told to look for.
    pub fn wrong_usage(&self) -> Option<&'static str> {
        (self.codecs_for_all().next().is_some() && self.by_length.is_some())
            .then_some("--codec NAME and --by-length both choose for all files; give one of them")
    }

    pub fn warn_of_replaced_codecs(&self, observer: &dyn Observer) {
        for name in self.codecs_for_all().rev().skip(1).map(Codec::name) {
            observer.warn(format!("--codec {name} has no effect: a later --codec replaces it"));
        }
    }

    /// Each `--codec` that has no glob. The last one counts.
    fn codecs_for_all(&self) -> impl DoubleEndedIterator<Item = Codec> {
        self.codec.iter().filter_map(|(pattern, codec)| pattern.is_none().then_some(*codec))
    }
}

impl Selection {
    /// A recipe with these options and no others.
    pub fn into_recipe(self, compression: Compression) -> Recipe {
        let for_all = compression.codecs_for_all().next_back();
        let codecs = compression.codec.into_iter();
        Recipe {
            preset: compression.preset.preset(),
            codec_by_pattern: codecs.filter_map(|(glob, codec)| Some((glob?, codec))).collect(),
            own_rule: for_all.map(Rule::always).or(compression.by_length),
            block_size: compression.block_size,
            exclude: self.exclude,
            exclude_from: self.exclude_from,
            gitignore: self.gitignore,
            follow: self.follow,
            ..Recipe::default()
        }
    }
}

fn parse_codec_choice(text: &str) -> Result<(Option<Pattern>, Codec), String> {
    match text.rsplit_once('=') {
        Some((glob, name)) => Ok((Some(Pattern::new(glob)?), parse_codec(name)?)),
        None => Ok((None, parse_codec(text)?)),
    }
}
