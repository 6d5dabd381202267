//! `pack extract`: the stub's extractor, run by a program that the user trusts.

use std::fs::File;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use pack_core::os::Interruptions;

use super::options::Work;
use super::passphrase::Unlocking;
use super::terminal::Terminal;
use super::verify::{Narrowing, verdict};
use crate::encode::parse_size;
use crate::error::{Result, quoted};
use crate::files::{open_archive_in, open_seekable};
use crate::unpack::{Done, Request};

#[derive(Args)]
pub struct Arguments {
    /// A file that pack has made
    archive: PathBuf,
    /// Extract only these, as `pack list` shows them
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Where to extract to, or the tree to update [default: as the archive would]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    target: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    overwrite: bool,
    /// Restore setuid and setgid bits
    #[arg(long)]
    setuid: bool,
    /// Take the umask off the stored permissions
    #[arg(long)]
    umask: bool,
    /// Refuse if the files add up to more than this, as in 500M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<u64>,
    /// Extract only if one of these keys signed it: public keys, or an allowed_signers file
    #[arg(long = "verify", value_name = "PUBLIC")]
    keys: Option<PathBuf>,
    #[command(flatten)]
    narrowing: Narrowing,
    #[command(flatten)]
    unlocking: Unlocking,
    #[command(flatten)]
    work: Work,
}

impl Arguments {
    /// The archive or, with `--verify`, a copy of the bytes that were verified.
    fn input(&self) -> Result<File> {
        let Some(keys) = &self.keys else { return Ok(open_seekable(&self.archive)?.file) };
        let terminal = Terminal::new(self.work.quiet);
        let (signer, copy) =
            self.narrowing.verifier(keys, &terminal).verified_copy(&self.archive)?;
        terminal.close(&verdict(&self.archive, &signer));
        Ok(copy)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (opened, _) =
        open_archive_in(arguments.input()?, &arguments.archive, arguments.unlocking.secret())?;
    let archive = opened.archive()?;
    let request = Request {
        paths: arguments.paths.clone(),
        overwrites: arguments.overwrite,
        restores_setuid: arguments.setuid,
        applies_umask: arguments.umask,
        max_size: arguments.max_size,
        threads: arguments.work.threads(),
    };
    let terminal = Terminal::new(arguments.work.quiet);
    // An interruption waits until what was staged has been removed.
    let held = Interruptions::hold();
    let outcome = request.run(archive, arguments.target.as_deref(), &terminal, &|| held.arrived());
    held.release();
    let (done, target) = outcome?;
    let target = quoted(target);
    terminal.close(&match done {
        Done::Extracted { files: 1, size } => {
            format!("extracted 1 file ({size} bytes) to {target}")
        }
        Done::Extracted { files, size } => {
            format!("extracted {files} files ({size} bytes) to {target}")
        }
        Done::Updated => format!("updated {target}"),
        Done::UpToDate => format!("{target} is up to date"),
    });
    Ok(())
}
