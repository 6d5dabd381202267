//! `pack add`: puts more files into an archive.

use std::path::PathBuf;

use clap::Args;

use super::compression::CompressionFlags;
use super::summary::describe_contents;
use crate::add::add;
use crate::cli::Failure;
use crate::cli::options::Work;
use crate::cli::passphrase::Unlocking;
use crate::cli::terminal::Terminal;
use crate::create::options::{Input, Selection};

#[derive(Args)]
pub struct Arguments {
    /// The archive to change
    archive: PathBuf,
    /// One directory, whose contents go to the archive's root; or several files and directories,
    /// each stored under its own name
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    compression: CompressionFlags,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    unlocking: Unlocking,
    #[command(flatten)]
    work: Work,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { archive, inputs, compression, selection, unlocking, work } = arguments;
    let terminal = Terminal::new(work.quiet);
    let compression = compression.validate(&work, &terminal).map_err(Failure::Usage)?;
    let input = Input { paths: inputs, selection, ..Input::default() };
    let summary = add(&archive, &input, &compression, unlocking.secret(), &terminal)?;
    terminal.close(&describe_contents(&summary, &archive));
    Ok(())
}
