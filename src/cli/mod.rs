//! The `pack` program: reads the command line, and hands each subcommand to its module.
//!
//! To add a subcommand, give it a module with its `Arguments` and a `run`, a variant in
//! [`arguments`], and a line in [`run`]. Wrong usage ends with status 2, any other error with 1.

mod about;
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
mod kit;
mod makeself;
mod options;
mod single;
mod summary;
mod terminal;

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use crate::error::Result;
use crate::host;
use arguments::{Action, CommandLine};

const WRONG_USAGE: u8 = 2;

/// Runs the `pack` program. It is public only for that program's sake, and no part of the
/// interface.
pub fn main() -> ExitCode {
    host::behave_as_a_filter();
    let action = match CommandLine::try_parse() {
        Ok(line) => line.into_action(),
        Err(refusal) => return refuse(refusal),
    };
    if let Action::Create(arguments) = &action
        && let Some(mistake) = arguments.wrong_usage()
    {
        CommandLine::command().error(ErrorKind::ArgumentConflict, mistake).exit();
    }
    match run(action) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::tell(&format!("pack: {error}"));
            ExitCode::FAILURE
        }
    }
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
        Action::List(arguments) => inspect::list(&arguments),
        Action::Info(arguments) => inspect::info(&arguments),
        Action::Check(arguments) => check::run(&arguments),
        Action::Extract(arguments) => extract::run(&arguments),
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
