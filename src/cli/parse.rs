//! Reads a command line, in such a way that a new subcommand captures none that worked without it.
//!
//! `pack add other` packs two inputs in a release that has no `add`, and so must in every later one.

use std::ffi::OsString;

use clap::Parser;

use super::arguments::{Action, CommandLine};

/// The subcommands that the first release did not have. Every new one belongs here.
const NEWER_SUBCOMMANDS: [&str; 4] = ["add", "makeself", "sign", "verify"];

/// What `line` asks for. It starts with the program's name.
pub fn parse(line: &[OsString]) -> Result<Action, clap::Error> {
    packing_a_namesake(line).map_or_else(|| as_written(line), Ok)
}

/// The line as a `create`, if it starts like a newer subcommand and yet all its inputs exist. That
/// first word is one of them.
fn packing_a_namesake(line: &[OsString]) -> Option<Action> {
    let (program, words) = line.split_first()?;
    words.first().filter(|&first| NEWER_SUBCOMMANDS.iter().any(|name| first == name))?;
    let action = as_written(&[&[program.clone(), "create".into()], words].concat()).ok()?;
    let Action::Create(arguments) = &action else { return None };
    arguments.inputs.iter().all(|input| input.symlink_metadata().is_ok()).then_some(action)
}

fn as_written(line: &[OsString]) -> Result<Action, clap::Error> {
    CommandLine::try_parse_from(line).map(CommandLine::into_action)
}
