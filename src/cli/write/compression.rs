//! The options for compression that `pack create` and `pack add` share.

use clap::Args;
use pack_core::codec::Codec;

use crate::cli::options::{PresetFlags, Work};
use crate::cli::terminal::Terminal;
use crate::create::options::{Compression, Pattern};
use crate::encode::{BlockSize, Rule, parse_codec};
use crate::error::{Error, Result};

#[derive(Args)]
pub struct CompressionFlags {
    #[command(flatten)]
    preset: PresetFlags,
    /// Use this codec for all files, or only for those that match GLOB: cat, cm, cm2, bwt, zstd,
    /// lzmix, huffman, lzw or lz77
    #[arg(long, value_name = "[GLOB=]NAME", value_parser = parse_codec_choice, help_heading = "Compression")]
    codec: Vec<(Option<Pattern>, Codec)>,
    /// Pick each file's codec by the file's length, as in 32=cat,128K=cm,4M=bwt,zstd
    #[arg(long, value_name = "RULE", help_heading = "Compression")]
    by_length: Option<Rule>,
    /// The length of a block, from 64K to 45M; shorter blocks use more cores, and longer blocks
    /// compress better
    #[arg(long, value_name = "SIZE", help_heading = "Compression")]
    block_size: Option<BlockSize>,
}

impl CompressionFlags {
    /// The conflict here exists only on the command line. In the library, the later call counts.
    pub fn validate(self, work: &Work, terminal: &Terminal) -> Result<Compression> {
        let without_glob = self.codec.iter().filter(|(pattern, _)| pattern.is_none());
        let mut for_all: Vec<Codec> = without_glob.map(|&(_, codec)| codec).collect();
        let last = for_all.pop();
        if last.is_some() && self.by_length.is_some() {
            return Err(Error::new(
                "--codec NAME and --by-length both choose for all files; give one of them",
            ));
        }
        for name in for_all.into_iter().rev().map(Codec::name) {
            terminal.warn(format!("--codec {name} has no effect: a later --codec replaces it"));
        }
        let with_glob = self.codec.into_iter().filter_map(|(glob, codec)| Some((glob?, codec)));
        Ok(Compression {
            preset: self.preset.preset(),
            codec_by_pattern: with_glob.collect(),
            codec_by_length: last.map(Rule::always).or(self.by_length),
            block_size: self.block_size,
            threads: work.threads(),
        })
    }
}

fn parse_codec_choice(text: &str) -> Result<(Option<Pattern>, Codec), String> {
    match text.rsplit_once('=') {
        Some((glob, name)) => Ok((Some(Pattern::new(glob)?), parse_codec(name)?)),
        None => Ok((None, parse_codec(text)?)),
    }
}
