//! `pack check`: decodes a whole archive and writes nothing.

use std::path::PathBuf;

use clap::Args;

use super::options::Work;
use super::passphrase::Unlocking;
use super::terminal::Terminal;
use crate::encode::check_archive;
use crate::error::{Result, quoted};
use crate::files::open_archive;

#[derive(Args)]
pub struct Arguments {
    archive: PathBuf,
    #[command(flatten)]
    unlocking: Unlocking,
    #[command(flatten)]
    work: Work,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (opened, _) = open_archive(&arguments.archive, arguments.unlocking.secret())?;
    let archive = opened.archive()?;
    let terminal = Terminal::new(arguments.work.quiet);
    check_archive(&archive, arguments.work.threads(), &terminal)?;
    terminal.close(&format!("{} is intact", quoted(&arguments.archive)));
    Ok(())
}
