//! The `pack` program: reads the command line, and hands each subcommand to its module.
//!
//! To add a subcommand, give it a module with its `Arguments` and a `run`, a variant in
//! [`arguments`], a line in [`run`], and its name in [`parse`]. Wrong usage ends with status 2,
//! any other error with 1.

mod about;
mod add;
mod arguments;
mod cache;
mod check;
mod compare;
mod convert;
mod create;
mod extract;
mod hints;
mod inspect;
mod json;
mod key_passphrase;
mod kit;
mod makeself;
mod options;
mod parse;
mod passphrase;
mod sign;
mod single;
mod storing;
mod summary;
mod terminal;
mod verify;
mod wildcards;

use std::process::ExitCode;

use clap::CommandFactory;
use clap::error::{ContextKind, ErrorKind};

use crate::error::{Error, Result};
use crate::host;
use arguments::{Action, CommandLine};

const WRONG_USAGE: u8 = 2;

/// Runs the `pack` program. It is public only for that program's sake, and no part of the
/// interface.
pub fn main() -> ExitCode {
    host::behave_as_a_filter();
    let mut action = match parse::parse(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(action) => action,
        Err(refusal) => return refuse(refusal),
    };
    if let Err(error) = action.expand_wildcards() {
        return fail(&error);
    }
    if let Some(mistake) = action.wrong_usage() {
        return refuse(CommandLine::command().error(ErrorKind::ArgumentConflict, mistake));
    }
    run(action).map_or_else(|error| fail(&error), |()| ExitCode::SUCCESS)
}

fn fail(error: &Error) -> ExitCode {
    terminal::tell(&format!("pack: {error}"));
    ExitCode::FAILURE
}

/// Prints the help or the usage error that clap has made.
fn refuse(mut refusal: clap::Error) -> ExitCode {
    let Some(hint) = refusal.use_stderr().then(hint).flatten() else { refusal.exit() };
    // clap's own tips would point another way.
    refusal.remove(ContextKind::Suggested);
    refusal.remove(ContextKind::SuggestedArg);
    let _ = refusal.print();
    terminal::tell(&format!("hint: {hint}"));
    ExitCode::from(WRONG_USAGE)
}

fn hint() -> Option<String> {
    hints::suggest(&std::env::args_os().skip(1).collect::<Vec<_>>())
}

fn run(action: Action) -> Result<()> {
    match action {
        Action::Create(arguments) => create::run(*arguments, hint),
        Action::Makeself { words } => makeself::run(words),
        Action::Add(arguments) => add::run(arguments),
        Action::List(arguments) => inspect::list(&arguments),
        Action::Info(arguments) => inspect::info(&arguments),
        Action::Check(arguments) => check::run(&arguments),
        Action::Extract(arguments) => extract::run(&arguments),
        Action::Sign(arguments) => sign::run(&arguments),
        Action::Verify(arguments) => verify::run(&arguments),
        Action::Compress(arguments) => single::compress(&arguments),
        Action::Decompress(arguments) => single::decompress(&arguments),
        Action::Compare(arguments) => compare::run(&arguments),
        Action::Kit(arguments) => kit::run(&arguments),
        Action::Cache(action) => cache::run(&action),
        Action::Stubs => about::stubs(),
        Action::Completions { shell } => about::completions(shell, CommandLine::command()),
        Action::Man => about::manual(CommandLine::command()),
    }
}
