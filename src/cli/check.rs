//! `pack check`: decodes a whole archive and writes nothing.

use std::path::PathBuf;

use clap::Args;
use pack_core::codec::Progress;
use pack_core::extract::Options;

use super::options::Work;
use super::terminal::Terminal;
use crate::encode::Observer;
use crate::error::{Result, quoted};
use crate::files::open_archive;

#[derive(Args)]
pub struct Arguments {
    archive: PathBuf,
    #[command(flatten)]
    work: Work,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let opened = open_archive(&arguments.archive)?;
    let archive = opened.archive()?;
    archive.check_launcher()?;
    let terminal = Terminal::new(arguments.work.quiet);
    terminal.begin(archive.index.decoded_size);
    let watch = |bytes| {
        terminal.advance(bytes as u64);
        true
    };
    archive.check(&Options {
        threads: arguments.work.threads(),
        progress: Progress(&watch),
        ..Options::CAUTIOUS
    })?;
    terminal.close(&format!("{} is intact", quoted(&arguments.archive)));
    Ok(())
}
