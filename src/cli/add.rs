//! `pack add`: puts more files into an archive.

use std::path::PathBuf;

use clap::Args;

use super::options::Work;
use super::passphrase::Unlocking;
use super::storing::{Compression, Selection};
use super::summary::describe_contents;
use super::terminal::Terminal;
use crate::create::{Recipe, add};
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    /// The archive to change
    archive: PathBuf,
    /// One directory, whose contents go to the archive's root; or files and directories to store by
    /// name
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub compression: Compression,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    unlocking: Unlocking,
    #[command(flatten)]
    work: Work,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { archive, inputs, compression, selection, unlocking, work } = arguments;
    let terminal = Terminal::new(work.quiet);
    compression.warn_of_replaced_codecs(&terminal);
    let recipe = Recipe { inputs, threads: work.threads(), ..selection.into_recipe(compression) };
    let summary = add(&archive, &recipe, unlocking.secret(), &terminal)?;
    terminal.close(&describe_contents(&summary, &archive));
    Ok(())
}
