//! `pack extract`: the stub's extractor, run by a program that the user trusts.

use std::fs::File;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use pack_core::codec::Progress;
use pack_core::extract::update::Outcome;
use pack_core::extract::{Options, Overwrite, Target};
use pack_core::message::Message;
use pack_core::os::{self, Interruptions};

use super::options::Work;
use super::passphrase::Unlocking;
use super::terminal::Terminal;
use super::verify::{Narrowing, verdict};
use crate::encode::{Observer, parse_size};
use crate::error::{Error, Result, quoted};
use crate::files::{as_update, open_archive_in, open_seekable};
use crate::host;

#[derive(Args)]
pub struct Arguments {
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
    fn withheld_bits(&self) -> u16 {
        let special = if self.setuid { 0 } else { Options::SETUID_AND_SETGID };
        special | if self.umask { os::umask() } else { 0 }
    }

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
    let mut archive = opened.archive()?;
    let updater = as_update(&archive)?;
    if updater.is_some() && !arguments.paths.is_empty() {
        let why = "it is an update, which applies whole or not at all";
        return Err(Error::cannot("extract a part of", &arguments.archive, why));
    }
    if !arguments.paths.is_empty() {
        let paths: Vec<_> = arguments.paths.iter().map(host::with_slashes).collect();
        archive.select(&paths.iter().map(host::name_bytes).collect::<Vec<_>>())?;
    }
    let (files, size) = archive.index.files_and_size();
    if let Some(most) = arguments.max_size.filter(|&most| size > most) {
        let why = format!("its files hold {size} bytes, and --max-size allows {most}");
        return Err(Error::cannot("extract", &arguments.archive, why));
    }
    let terminal = Terminal::new(arguments.work.quiet);
    terminal.begin(archive.index.decoded_size);
    // An interruption waits until what was staged has been removed.
    let held = Interruptions::hold();
    let watch = |bytes| {
        terminal.advance(bytes as u64);
        !held.arrived()
    };
    let options = Options {
        overwrite: if arguments.overwrite { Overwrite::Files } else { Overwrite::Nothing },
        withheld_bits: arguments.withheld_bits(),
        threads: arguments.work.threads(),
        progress: Progress(&watch),
        warn: &|warning: Message| terminal.warn(warning.to_string()),
        ..Options::CAUTIOUS
    };
    let chosen = arguments.target.as_ref().map(host::name_bytes);
    if let Some(updater) = updater {
        let applied = updater.open_target(chosen).and_then(|target| {
            updater.apply(&target, &options, &mut || true).map(|outcome| (outcome, target.path))
        });
        held.release();
        let (outcome, target) = applied?;
        let target = quoted(host::name_from_bytes(target));
        terminal.close(&match outcome {
            Outcome::Applies => format!("updated {target}"),
            Outcome::UpToDate => format!("{target} is up to date"),
        });
        return Ok(());
    }
    let extracted = Target::make(&archive, chosen)
        .and_then(|target| target.extract(&archive, &options).map(|()| target.path));
    held.release();
    let target = quoted(host::name_from_bytes(extracted?));
    let noun = if files == 1 { "file" } else { "files" };
    terminal.close(&format!("extracted {files} {noun} ({size} bytes) to {target}"));
    Ok(())
}
