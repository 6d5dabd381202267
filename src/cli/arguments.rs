//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};

use crate::codec::Codec;
use crate::create::Pattern;
use crate::create::launcher::{Cpu, Launcher};
use crate::create::rule::{Preset, Rule, parse_codec, parse_size};
use crate::single::Format;

const CREATE_EXAMPLES: &str = "Examples:
  pack site -o site.run                       an archive that extracts itself
  pack dist -o setup.run -- ./install.sh      an installer
  pack --app tool.d -o tool -- bin/tool       a program in one file";

/// Turns a directory into one runnable file that extracts itself, and can start an installer or an
/// app
#[derive(Parser)]
#[command(name = "pack", version, after_help = CREATE_EXAMPLES, max_term_width = 100)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(subcommand_value_name = "SUBCOMMAND", subcommand_help_heading = "Subcommands")]
pub struct CommandLine {
    #[command(subcommand)]
    pub action: Option<Action>,
    #[command(flatten)]
    pub create: Create,
}

#[derive(Subcommand)]
pub enum Action {
    /// Make an archive; the word may be left out
    #[command(after_help = CREATE_EXAMPLES)]
    Create(Box<Create>),
    /// List an archive's entries, with each file's ID byte and codec
    #[command(after_help = "Example:\n  pack list --json site.run")]
    List(Inspect),
    /// Describe an archive
    #[command(after_help = "Example:\n  pack info site.run")]
    Info(Inspect),
    /// Decode an archive and verify every checksum
    #[command(after_help = "Example:\n  pack check site.run")]
    Check {
        archive: PathBuf,
        #[command(flatten)]
        work: Work,
    },
    /// Extract an archive without running its code
    #[command(after_help = "Example:\n  pack extract site.run --target out docs/index.html")]
    Extract(Extract),
    /// Compress one file or pipe
    #[command(
        visible_alias = "encode",
        after_help = "Examples:\n  pack compress notes.txt\n  tar c . | pack compress --format bz2 >all.tar.bz2"
    )]
    Compress(Compress),
    /// Decompress one file or pipe
    #[command(visible_alias = "decode", after_help = "Example:\n  pack decompress notes.txt.pk")]
    Decompress {
        /// Read this format, and do not go by the content
        #[arg(long, value_name = "NAME")]
        format: Option<Format>,
        #[command(flatten)]
        files: Files,
    },
    /// Try every codec on your own files
    #[command(after_help = "Example:\n  pack compare notes.txt data.bin")]
    Compare {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Write compress.sh, decompress.sh and d.bz2 to a directory
    #[command(after_help = "Example:\n  pack kit tools && tools/compress.sh notes.txt")]
    Kit {
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        directory: PathBuf,
        /// The processor that `d` is for [default: this machine's]
        #[arg(long, value_name = "NAME")]
        arch: Option<Cpu>,
        /// Replace files that exist
        #[arg(short, long)]
        force: bool,
    },
    /// Show or reclaim the space that apps have extracted to
    #[command(subcommand, after_help = "Example:\n  pack cache clean")]
    Cache(Cache),
    /// List the stubs that this pack carries
    #[command(after_help = "Example:\n  pack stubs")]
    Stubs,
    /// Print a shell's completions
    #[command(
        after_help = "Example:\n  pack completions bash >~/.local/share/bash-completion/completions/pack"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  pack man | man -l -")]
    Man,
}

#[derive(Subcommand)]
pub enum Cache {
    /// Show each cached app's size and place
    #[command(after_help = "Example:\n  pack cache list")]
    List,
    /// Remove every cached app; each extracts again when it is next run
    #[command(after_help = "Example:\n  pack cache clean")]
    Clean,
}

#[derive(Args)]
pub struct Create {
    /// One directory, whose contents become the archive's root; or files and directories to store
    /// by name
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The archive to write, or - [default: NAME.run]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub preset: PresetFlags,
    /// One codec for all files, or GLOB=NAME for some: cat, cm, bwt, zstd, huffman, lzw, lz77
    #[arg(long, value_name = "[GLOB=]NAME", value_parser = parse_codec_choice)]
    pub codec: Vec<(Option<Pattern>, Codec)>,
    /// Pick by each file's own length, as in 32=cat,128K=cm,4M=bwt,zstd
    #[arg(long, value_name = "RULE")]
    pub by_length: Option<Rule>,
    /// Make a cached single-file program, not an installer
    #[arg(long, requires = "command")]
    pub app: bool,
    /// Set a variable for the command; $PACK_DIR in it is the extracted tree
    #[arg(long, value_name = "KEY=VALUE", requires = "command")]
    pub env: Vec<OsString>,
    /// A line to print when the archive starts
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub label: Option<OsString>,
    /// A text that the user must accept first
    #[arg(long, value_name = "FILE")]
    pub license: Option<PathBuf>,
    /// What the archive starts with [default: elf, or sh for several processors]
    #[arg(long, value_name = "KIND")]
    pub launcher: Option<Launcher>,
    /// The processors to run on [default: this machine's]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub arch: Vec<Cpu>,
    /// Leave out what matches: a name at any depth, or with a slash a path from the root
    #[arg(long, value_name = "GLOB", value_parser = Pattern::new)]
    pub exclude: Vec<Pattern>,
    /// Store what symlinks lead to
    #[arg(long)]
    pub follow: bool,
    /// Replace OUT if it exists
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub work: Work,
    /// What to run once the files are extracted, and its first arguments
    #[arg(last = true)]
    pub command: Vec<OsString>,
}

#[derive(Args)]
#[group(multiple = false)]
pub struct PresetFlags {
    /// Pack as fast as possible
    #[arg(long)]
    fast: bool,
    /// Pack slowly, for a smaller file that still extracts fast
    #[arg(long)]
    small: bool,
    /// Make the smallest file, slow both to pack and to extract
    #[arg(long)]
    best: bool,
}

#[derive(Args)]
pub struct Work {
    /// Use at most this many threads [default: what CPUs and memory allow]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: u16,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Inspect {
    pub archive: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Extract {
    pub archive: PathBuf,
    /// Extract only these, as `pack list` shows them
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where to extract to [default: as the archive would]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub target: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    pub overwrite: bool,
    /// Restore setuid and setgid bits
    #[arg(long)]
    pub setuid: bool,
    /// Refuse if the files add up to more than this, as in 500M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_size: Option<u64>,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Compress {
    /// cat, cm, bwt, zstd, huffman, lzw or lz77 [default: by length]
    #[arg(long, value_name = "NAME", value_parser = parse_codec)]
    pub codec: Option<Codec>,
    /// Write another tool's format
    #[arg(long, value_name = "NAME", conflicts_with_all = ["codec", "PresetFlags"])]
    pub format: Option<Format>,
    #[command(flatten)]
    pub preset: PresetFlags,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Args)]
pub struct Files {
    /// The file to read; it is never removed
    #[arg(default_value = "-")]
    pub input: PathBuf,
    /// The file to write, or - [default: INPUT with the extension added or taken off]
    pub output: Option<PathBuf>,
    /// Replace OUTPUT if it exists
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub work: Work,
}

impl PresetFlags {
    pub fn preset(&self) -> Preset {
        match self {
            Self { fast: true, .. } => Preset::Fast,
            Self { small: true, .. } => Preset::Small,
            Self { best: true, .. } => Preset::Best,
            _ => Preset::Default,
        }
    }
}

fn parse_codec_choice(text: &str) -> Result<(Option<Pattern>, Codec), String> {
    match text.rsplit_once('=') {
        Some((glob, name)) => Ok((Some(Pattern::new(glob)?), parse_codec(name)?)),
        None => Ok((None, parse_codec(text)?)),
    }
}
