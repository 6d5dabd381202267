//! The `pack` program: reads the command line, and hands each subcommand to its module.
//!
//! To add a subcommand, give it a module with its `Arguments` and a `run`, a line in [`run`], and in
//! [`arguments`] a variant and an entry in `NEWER_SUBCOMMANDS`. Wrong usage ends with status 2, and any
//! other error with status 1.

mod about;
mod arguments;
mod cache;
mod hints;
mod options;
mod passphrase;
mod read;
mod signing;
mod single;
mod terminal;
mod wildcards;
mod write;

use std::process::ExitCode;

use clap::CommandFactory;
use clap::error::{ContextKind, ErrorKind};

use crate::error::{Error, FrontEnd};
use crate::host;
use arguments::{Action, CommandLine};
use read::{check, extract, inspect};
use single::{compare, kit};
use write::{add, create, makeself};

const WRONG_USAGE: u8 = 2;

/// Why a subcommand has failed. It decides the exit status.
enum Failure {
    /// The options conflict.
    Usage(Error),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Runs the `pack` program. It is public only so that the program can call it, and is not part of
/// the library's interface.
pub fn main() -> ExitCode {
    host::behave_as_a_filter();
    let outcome = match arguments::parse(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(action) => run(action),
        Err(refusal) => return refuse(refusal),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Usage(error)) => {
            let message = error.spelled_for(FrontEnd::CommandLine);
            refuse(CommandLine::command().error(ErrorKind::ArgumentConflict, message))
        }
        Err(Failure::Other(error)) => {
            terminal::report(&error);
            ExitCode::FAILURE
        }
    }
}

/// Prints the help or the usage error that clap has made.
fn refuse(mut refusal: clap::Error) -> ExitCode {
    let Some(hint) = refusal.use_stderr().then(hints::suggest).flatten() else { refusal.exit() };
    // clap's own tips would contradict the hint.
    refusal.remove(ContextKind::Suggested);
    refusal.remove(ContextKind::SuggestedArg);
    let _ = refusal.print();
    terminal::tell(&format!("hint: {hint}"));
    ExitCode::from(WRONG_USAGE)
}

fn run(mut action: Action) -> Result<(), Failure> {
    action.expand_wildcards()?;
    match action {
        Action::Create(arguments) => create::run(*arguments)?,
        Action::Makeself { arguments } => makeself::run(arguments)?,
        Action::Add(arguments) => add::run(arguments)?,
        Action::List(arguments) => inspect::list(&arguments)?,
        Action::Info(arguments) => inspect::info(&arguments)?,
        Action::Check(arguments) => check::run(&arguments)?,
        Action::Extract(arguments) => extract::run(&arguments)?,
        Action::Sign(arguments) => signing::sign(&arguments)?,
        Action::Verify(arguments) => signing::verify(&arguments)?,
        Action::Compress(arguments) => single::compress(&arguments)?,
        Action::Decompress(arguments) => single::decompress(&arguments)?,
        Action::Compare(arguments) => compare::run(&arguments)?,
        Action::Kit(arguments) => kit::run(&arguments)?,
        Action::Cache(action) => cache::run(&action)?,
        Action::Stubs => about::stubs()?,
        Action::Completions { shell } => about::completions(shell, CommandLine::command())?,
        Action::Man => about::manual(CommandLine::command())?,
    }
    Ok(())
}
