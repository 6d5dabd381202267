//! `pack check`: decodes a whole archive and writes nothing.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use pack_core::extract::Options;
use pack_core::extract::update::Outcome;

use super::options::Work;
use super::passphrase::Unlocking;
use super::terminal::Terminal;
use crate::encode::check_archive;
use crate::error::{Error, Result, quoted};
use crate::files::{as_update, open_archive};
use crate::host;

#[derive(Args)]
pub struct Arguments {
    archive: PathBuf,
    /// For an update: also tell whether it would apply to this tree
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
    match (as_update(&archive)?, &arguments.target) {
        (_, None) => {}
        (None, Some(_)) => {
            return Err(Error::cannot(
                "check a target with",
                &arguments.archive,
                "it is no update",
            ));
        }
        (Some(updater), Some(path)) => {
            let target = updater.open_target(Some(host::name_bytes(path)))?;
            let options = Options { threads: arguments.work.threads(), ..Options::CAUTIOUS };
            let state = match updater.examine(&target, &options)? {
                Outcome::Applies => "can be updated",
                Outcome::UpToDate => "is up to date",
            };
            verdict += &format!("\n{} {state}", quoted(path));
        }
    }
    terminal.close(&verdict);
    Ok(())
}
