//! `pack extract`: the stub's extractor, run by a program that the user trusts.

use std::fs::File;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use pack_core::os::Interruptions;

use crate::cli::options::Work;
use crate::cli::passphrase::Unlocking;
use crate::cli::signing::{SignatureOptions, verdict};
use crate::cli::terminal::Terminal;
use crate::encode::parse_size;
use crate::error::{Result, quoted};
use crate::files::{open_archive_in, open_seekable};
use crate::unpack::{Done, Request};

#[derive(Args)]
pub struct Arguments {
    /// An archive made by pack
    archive: PathBuf,
    /// Extract only these paths, as `pack list` shows them
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The directory to extract to, or to update [default: the one that the archive would use]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    target: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    overwrite: bool,
    /// Restore setuid and setgid bits
    #[arg(long)]
    setuid: bool,
    /// Apply the umask to the stored permissions
    #[arg(long)]
    umask: bool,
    /// Refuse if the files add up to more than this, as in 500M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<u64>,
    /// Extract only if a key in this file signed the archive; the file has public keys, or is an
    /// allowed_signers file
    #[arg(long = "verify", value_name = "PUBLIC")]
    keys: Option<PathBuf>,
    #[command(flatten)]
    signature_options: SignatureOptions,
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
            self.signature_options.verifier(keys, &terminal).verified_copy(&self.archive)?;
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
