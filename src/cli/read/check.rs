//! `pack check`: decodes a whole archive and writes nothing.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use pack_core::extract::update::Outcome;

use crate::cli::options::Work;
use crate::cli::passphrase::Unlocking;
use crate::cli::terminal::Terminal;
use crate::encode::check_archive;
use crate::error::{Result, quoted};
use crate::files::open_archive;
use crate::unpack::examine;

#[derive(Args)]
pub struct Arguments {
    /// An archive made by pack
    archive: PathBuf,
    /// For an update, also check whether it applies to this directory
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    target: Option<PathBuf>,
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
    let mut verdict = format!("{} is intact", quoted(&arguments.archive));
    if let Some(target) = &arguments.target {
        let state = match examine(&archive, target, arguments.work.threads(), &terminal)? {
            Outcome::Applies => "can be updated",
            Outcome::UpToDate => "is up to date",
        };
        verdict += &format!("\n{} {state}", quoted(target));
    }
    terminal.close(&verdict);
    Ok(())
}
