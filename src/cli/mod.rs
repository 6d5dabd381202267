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
mod inspect;
mod kit;
mod options;
mod single;
mod terminal;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::error::Result;
use crate::host;
use arguments::{Action, CommandLine};

/// Runs the `pack` program. It is public only for that program's sake, and no part of the
/// interface.
pub fn main() -> ExitCode {
    host::behave_as_a_filter();
    let line = CommandLine::parse();
    let action = line.action.unwrap_or(Action::Create(Box::new(line.create)));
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

fn run(action: Action) -> Result<()> {
    match action {
        Action::Create(arguments) => create::run(*arguments),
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
