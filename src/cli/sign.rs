//! `pack sign`: signs an archive with an OpenSSH key.

use std::path::PathBuf;

use clap::Args;

use super::key_passphrase::key_passphrase;
use super::terminal::Terminal;
use crate::error::{Result, quoted};
use crate::sign::{Form, LockedKey, Signable, detached_path};

#[derive(Args)]
pub struct Arguments {
    /// A file that pack has made
    archive: PathBuf,
    /// An OpenSSH private key: Ed25519, ECDSA or RSA
    #[arg(long, value_name = "PRIVATE")]
    key: PathBuf,
    /// Write the signature to ARCHIVE.sig, and leave the archive as it is
    #[arg(long)]
    detached: bool,
    /// Take the key's passphrase from this file's first line, and do not ask
    #[arg(long, value_name = "FILE")]
    passphrase_file: Option<PathBuf>,
    /// Replace ARCHIVE.sig even if it is not an OpenSSH signature
    #[arg(short, long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { archive, key, detached, passphrase_file, force, quiet } = arguments;
    let form = if *detached { Form::Detached { force: *force } } else { Form::Appended };
    let locked = LockedKey::read(key)?;
    let signable = Signable::open(archive, form)?;
    let key = locked.unlock(|| key_passphrase(key, passphrase_file.as_deref()))?;
    let terminal = Terminal::new(*quiet);
    signable.sign(&key, &terminal)?;
    let mut summary = format!("signed {} with the key {}", quoted(archive), key.fingerprint());
    if *detached {
        summary += &format!(", in {}", quoted(detached_path(archive)));
    }
    terminal.close(&summary);
    Ok(())
}
