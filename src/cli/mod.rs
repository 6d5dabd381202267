//! The `pack` program: reads the command line, and hands each subcommand to its module.

mod about;
mod arguments;
mod cache;
mod compare;
mod create;
mod inspect;
mod kit;
mod single;
mod terminal;
mod unpack;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::message::{Message, Result};
use crate::sys::signal;
use arguments::{Action, CommandLine};

/// Runs the `pack` program. It is public only for that program's sake, and no part of the
/// interface.
pub fn main() -> ExitCode {
    signal::behave_as_a_filter();
    let line = CommandLine::parse();
    match run(line.action.unwrap_or(Action::Create(Box::new(line.create)))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            Message::new("pack: %\n").bytes(error.as_bytes()).tell();
            ExitCode::FAILURE
        }
    }
}

fn run(action: Action) -> Result<()> {
    match action {
        Action::Create(arguments) => create::run(*arguments),
        Action::List(arguments) => inspect::list(&arguments),
        Action::Info(arguments) => inspect::info(&arguments),
        Action::Check { archive, work } => unpack::check(&archive, &work),
        Action::Extract(arguments) => unpack::extract(&arguments),
        Action::Compress(arguments) => single::compress(&arguments),
        Action::Decompress { format, files } => single::decompress(format, &files),
        Action::Compare { files, json } => compare::run(&files, json),
        Action::Kit { directory, arch, force } => kit::write(&directory, arch, force),
        Action::Cache(action) => cache::run(&action),
        Action::Stubs => about::stubs(),
        Action::Completions { shell } => about::completions(shell),
        Action::Man => about::manual(),
    }
}

/// Ends the program as clap does for wrong usage.
fn wrong_usage(what: &str) -> ! {
    CommandLine::command().error(clap::error::ErrorKind::ArgumentConflict, what).exit()
}
