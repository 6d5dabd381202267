//! Parses the command line. The subcommands are listed here with their summaries and examples, and
//! each subcommand's own arguments are declared beside its code.
//!
//! clap shows the doc comments of variants and fields as help, so they are written for users.

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use super::read::{check, extract, inspect};
use super::single::{self, compare, kit};
use super::write::{add, create};
use super::{cache, signing, wildcards};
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

/// The subcommands that the first release did not have. Every new subcommand belongs here.
const NEWER_SUBCOMMANDS: [&str; 4] = ["add", "makeself", "sign", "verify"];

/// What `line` asks for. The line starts with the program's name.
pub fn parse(line: &[OsString]) -> Result<Action, clap::Error> {
    as_in_the_first_release(line).map_or_else(|| as_written(line), Ok)
}

/// Parses the line as a `create` if it starts with a newer subcommand's name, and all its arguments
/// exist as files, that name included.
///
/// In a release without `add`, `pack add other` packed two inputs, so every later release must too.
fn as_in_the_first_release(line: &[OsString]) -> Option<Action> {
    let (program, rest) = line.split_first()?;
    rest.first().filter(|&first| NEWER_SUBCOMMANDS.iter().any(|name| first == name))?;
    let action = as_written(&[&[program.clone(), "create".into()], rest].concat()).ok()?;
    let Action::Create(arguments) = action else { return None };
    let all_exist = arguments.options.inputs.iter().all(|input| input.symlink_metadata().is_ok());
    all_exist.then(|| implicit_create(arguments))
}

fn as_written(line: &[OsString]) -> Result<Action, clap::Error> {
    let CommandLine { action, create } = CommandLine::try_parse_from(line)?;
    Ok(action.unwrap_or_else(|| implicit_create(Box::new(create))))
}

fn implicit_create(mut arguments: Box<create::Arguments>) -> Action {
    arguments.is_implicit = true;
    Action::Create(arguments)
}

impl Action {
    /// Expands wildcards in the inputs only. A pattern or a command's argument does not name files
    /// on this machine.
    pub fn expand_wildcards(&mut self) -> Result<()> {
        match self {
            Self::Create(arguments) => wildcards::expand(&mut arguments.options.inputs),
            Self::Add(arguments) => wildcards::expand(&mut arguments.inputs),
            Self::Compare(arguments) => wildcards::expand(&mut arguments.files),
            _ => Ok(()),
        }
    }
}

#[derive(Subcommand)]
pub enum Action {
    /// Make an archive; this is the default subcommand
    #[command(after_help = CREATE_EXAMPLES)]
    Create(Box<create::Arguments>),
    /// Make an archive from makeself's command line
    #[command(
        disable_help_flag = true,
        after_help = "Example:\n  pack makeself dist setup.run 'My tool' ./install.sh"
    )]
    Makeself {
        /// Options, then DIR OUT LABEL SCRIPT ARG...; `pack makeself --help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARG")]
        arguments: Vec<OsString>,
    },
    /// Add files to an archive, or replace files in it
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
    Sign(signing::SignArguments),
    /// Verify an archive's signature, and name its signer
    #[command(after_help = "Example:\n  pack verify --key alice.pub site.run")]
    Verify(signing::VerifyArguments),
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
    /// Compare the size and speed of every codec on your own files
    #[command(after_help = "Example:\n  pack compare notes.txt data.bin")]
    Compare(compare::Arguments),
    /// Write scripts that compress and decompress files on a machine without pack
    #[command(after_help = "Example:\n  pack kit tools && tools/compress.sh notes.txt")]
    Kit(kit::Arguments),
    /// List or remove the files that apps have extracted to the cache
    #[command(subcommand, after_help = "Example:\n  pack cache clean")]
    Cache(cache::Action),
    /// List the stubs (the code at the front of an archive) and their sizes
    #[command(after_help = "Example:\n  pack stubs")]
    Stubs,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  \
                      pack completions bash >~/.local/share/bash-completion/completions/pack")]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  pack man | man -l -")]
    Man,
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::error::{FrontEnd, Term};

    #[test]
    fn every_flag_and_subcommand_that_a_message_can_name_exists() {
        let pack = CommandLine::command();
        for term in Term::ALL.iter().filter(|&&term| term != Term::Command) {
            let spelling = term.spelling(FrontEnd::CommandLine).trim_matches('`');
            let (commands, flag): (Vec<_>, _) = match spelling.split(' ').collect::<Vec<_>>()[..] {
                ["pack", name, ref flag @ ..] => {
                    (pack.find_subcommand(name).into_iter().collect(), flag.first().copied())
                }
                ref flag => (pack.get_subcommands().collect(), flag.first().copied()),
            };

            let mut flags =
                commands.iter().flat_map(|it| it.get_arguments()).filter_map(|it| it.get_long());

            assert!(!commands.is_empty(), "{spelling}");
            assert!(
                flag.is_none_or(|flag| flags.any(|long| flag == format!("--{long}"))),
                "{spelling}"
            );
        }
    }
}
