//! `pack create`: turns its arguments into a [`Recipe`], and sums up what was written.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::HumanBytes;
use pack_core::codec::Codec;

use super::options::{PresetFlags, Work};
use super::terminal::{Terminal, binary_destination, percentage};
use crate::create::{Launcher, Pattern, Recipe, Summary, base_name, create};
use crate::encode::{Rule, parse_codec};
use crate::error::{Result, quoted};
use crate::host;
use crate::stubs::Cpu;

#[derive(Args)]
pub struct Arguments {
    /// One directory, whose contents become the archive's root; or files and directories to store
    /// by name
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// The archive to write, or - [default: NAME.run]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    preset: PresetFlags,
    /// One codec for all files, or GLOB=NAME for some: cat, cm, bwt, zstd, huffman, lzw, lz77
    #[arg(long, value_name = "[GLOB=]NAME", value_parser = parse_codec_choice)]
    codec: Vec<(Option<Pattern>, Codec)>,
    /// Pick by each file's own length, as in 32=cat,128K=cm,4M=bwt,zstd
    #[arg(long, value_name = "RULE")]
    by_length: Option<Rule>,
    /// Make a cached single-file program, not an installer
    #[arg(long, requires = "command")]
    app: bool,
    /// Set a variable for the command; $PACK_DIR in it is the extracted tree
    #[arg(long, value_name = "KEY=VALUE", requires = "command")]
    env: Vec<OsString>,
    /// A line to print when the archive starts
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    label: Option<OsString>,
    /// A text that the user must accept first
    #[arg(long, value_name = "FILE")]
    license: Option<PathBuf>,
    /// What the archive starts with [default: elf, or sh for several processors]
    #[arg(long, value_name = "KIND")]
    launcher: Option<Launcher>,
    /// The processors to run on [default: this machine's]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    arch: Vec<Cpu>,
    /// Leave out what matches: a name at any depth, or with a slash a path from the root
    #[arg(long, value_name = "GLOB", value_parser = Pattern::new)]
    exclude: Vec<Pattern>,
    /// Store what symlinks lead to
    #[arg(long)]
    follow: bool,
    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    work: Work,
    /// What to run once the files are extracted, and its first arguments
    #[arg(last = true)]
    command: Vec<OsString>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let output = arguments.output.clone().unwrap_or_else(|| default_output(&arguments.inputs));
    let destination = binary_destination(&output, arguments.force)?;
    let terminal = Terminal::new(arguments.work.quiet);
    let summary = create(&arguments.into_recipe(), &destination, &terminal)?;
    terminal.close(&describe(&summary, &output));
    Ok(())
}

impl Arguments {
    /// A mistake of a kind that clap cannot be told to look for.
    pub fn wrong_usage(&self) -> Option<&'static str> {
        let has_several_cpus = self.arch.iter().any(|cpu| *cpu != self.arch[0]);
        if self.codec_for_all().is_some() && self.by_length.is_some() {
            Some("--codec NAME and --by-length both choose for all files; give one of them")
        } else if self.launcher == Some(Launcher::Elf) && has_several_cpus {
            Some("an ELF launcher runs on one processor; leave out --launcher elf for several")
        } else if !self.env.iter().all(is_assignment) {
            Some("--env takes KEY=VALUE")
        } else {
            None
        }
    }

    /// The last `--codec` that has no glob.
    fn codec_for_all(&self) -> Option<Codec> {
        self.codec.iter().rev().find_map(|(pattern, codec)| pattern.is_none().then_some(*codec))
    }

    fn into_recipe(self) -> Recipe {
        let for_all = self.codec_for_all();
        Recipe {
            inputs: self.inputs,
            preset: self.preset.preset(),
            codec_by_pattern: self
                .codec
                .into_iter()
                .filter_map(|(pattern, codec)| Some((pattern?, codec)))
                .collect(),
            own_rule: for_all.map(Rule::always).or(self.by_length),
            exclude: self.exclude,
            follow: self.follow,
            command: self.command,
            environment: self.env,
            app: self.app,
            label: self.label,
            license: self.license,
            launcher: self.launcher,
            cpus: self.arch,
            threads: self.work.threads(),
        }
    }
}

fn parse_codec_choice(text: &str) -> Result<(Option<Pattern>, Codec), String> {
    match text.rsplit_once('=') {
        Some((glob, name)) => Ok((Some(Pattern::new(glob)?), parse_codec(name)?)),
        None => Ok((None, parse_codec(text)?)),
    }
}

fn is_assignment(entry: &OsString) -> bool {
    let key_length = host::name_bytes(entry).iter().position(|&byte| byte == b'=');
    key_length.is_some_and(|length| length > 0)
}

fn default_output(inputs: &[PathBuf]) -> PathBuf {
    let mut name = inputs.first().map(|input| base_name(input)).unwrap_or_default();
    name.push(".run");
    name.into()
}

fn describe(summary: &Summary, output: &Path) -> String {
    let size = summary.launcher_size + summary.payload_size;
    let by_codec: Vec<String> = summary
        .files_by_codec
        .iter()
        .map(|(codec, count)| format!("{count} {}", codec.name()))
        .collect();
    format!(
        "wrote {}: {size} bytes, {} of {}\n  \
         stub:   {} bytes\n  \
         files:  {}\n  \
         memory: {} for each thread to extract",
        quoted(output),
        percentage(size, summary.input_size),
        summary.input_size,
        summary.launcher_size,
        if by_codec.is_empty() { "none".into() } else { by_codec.join(", ") },
        HumanBytes(summary.memory as u64),
    )
}
