//! The list of subcommands, with their summaries and examples. Each one's own arguments stand
//! beside its code.
//!
//! clap shows the doc comments of variants and fields as help, so they are written for users.

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use super::{
    add, cache, check, compare, create, extract, inspect, kit, sign, single, verify, wildcards,
};
use crate::error::Result;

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
    action: Option<Action>,
    #[command(flatten)]
    create: create::Arguments,
}

impl CommandLine {
    pub fn into_action(self) -> Action {
        self.action.unwrap_or(Action::Create(Box::new(self.create)))
    }
}

impl Action {
    /// Only in inputs: a pattern or a command's argument is not for this machine's files.
    pub fn expand_wildcards(&mut self) -> Result<()> {
        match self {
            Self::Create(arguments) => wildcards::expand(&mut arguments.inputs),
            Self::Add(arguments) => wildcards::expand(&mut arguments.inputs),
            Self::Compare(arguments) => wildcards::expand(&mut arguments.files),
            _ => Ok(()),
        }
    }

    /// A mistake of a kind that clap cannot be told to look for.
    pub fn wrong_usage(&self) -> Option<&'static str> {
        match self {
            Self::Create(arguments) => arguments.wrong_usage(),
            Self::Add(arguments) => arguments.compression.wrong_usage(),
            _ => None,
        }
    }
}

#[derive(Subcommand)]
pub enum Action {
    /// Make an archive; the word may be left out
    #[command(after_help = CREATE_EXAMPLES)]
    Create(Box<create::Arguments>),
    /// Make an archive from makeself's command line
    #[command(
        disable_help_flag = true,
        after_help = "Example:\n  pack makeself dist setup.run 'My tool' ./install.sh"
    )]
    Makeself {
        /// Options, then DIR OUT LABEL SCRIPT ARG...; `pack makeself --help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        words: Vec<OsString>,
    },
    /// Add files to an archive, or replace some of its own
    #[command(after_help = "Example:\n  pack add site.run news.html")]
    Add(add::Arguments),
    /// List an archive's entries, with each file's ID byte and codec
    #[command(after_help = "Example:\n  pack list --json site.run")]
    List(inspect::Arguments),
    /// Describe an archive
    #[command(after_help = "Example:\n  pack info site.run")]
    Info(inspect::Arguments),
    /// Decode an archive and verify every checksum
    #[command(after_help = "Example:\n  pack check site.run")]
    Check(check::Arguments),
    /// Extract an archive without running its code
    #[command(after_help = "Example:\n  pack extract site.run --target out docs/index.html")]
    Extract(extract::Arguments),
    /// Sign an archive with an OpenSSH key
    #[command(after_help = "Example:\n  pack sign --key ~/.ssh/id_ed25519 site.run")]
    Sign(sign::Arguments),
    /// Verify an archive's signature, and name its signer
    #[command(after_help = "Example:\n  pack verify --key alice.pub site.run")]
    Verify(verify::Arguments),
    /// Compress one file or pipe
    #[command(
        visible_alias = "encode",
        after_help = "Examples:\n  pack compress notes.txt\n  \
                      tar c . | pack compress --format bz2 >all.tar.bz2"
    )]
    Compress(single::CompressArguments),
    /// Decompress one file or pipe
    #[command(visible_alias = "decode", after_help = "Example:\n  pack decompress notes.txt.pk")]
    Decompress(single::DecompressArguments),
    /// Try every codec on your own files
    #[command(after_help = "Example:\n  pack compare notes.txt data.bin")]
    Compare(compare::Arguments),
    /// Write compress.sh, decompress.sh and d.bz2 to a directory
    #[command(after_help = "Example:\n  pack kit tools && tools/compress.sh notes.txt")]
    Kit(kit::Arguments),
    /// Show or reclaim the space that apps have extracted to
    #[command(subcommand, after_help = "Example:\n  pack cache clean")]
    Cache(cache::Action),
    /// List the stubs that this pack carries
    #[command(after_help = "Example:\n  pack stubs")]
    Stubs,
    /// Print a shell's completions
    #[command(after_help = "Example:\n  \
                      pack completions bash >~/.local/share/bash-completion/completions/pack")]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  pack man | man -l -")]
    Man,
}
