//! `pack sign` and `pack verify`, which use OpenSSH keys.

use std::path::{Path, PathBuf};

use clap::Args;
use pack_core::encryption::Passphrase;

use super::terminal::{Terminal, print};
use crate::error::{Error, Result, quoted};
use crate::files::Secret;
use crate::host;
use crate::sign::{Form, LockedKey, Signable, Signer, Verifier, detached_path};

#[derive(Args)]
pub struct SignArguments {
    /// An archive made by pack
    archive: PathBuf,
    /// An OpenSSH private key: Ed25519, ECDSA or RSA
    #[arg(long, value_name = "PRIVATE")]
    key: PathBuf,
    /// Write the signature to ARCHIVE.sig, and leave the archive as it is
    #[arg(long)]
    detached: bool,
    /// Read the key's passphrase from the first line of this file [default: ask]
    #[arg(long, value_name = "FILE")]
    passphrase_file: Option<PathBuf>,
    /// Replace ARCHIVE.sig even if it is not an OpenSSH signature
    #[arg(short, long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

pub fn sign(arguments: &SignArguments) -> Result<()> {
    let SignArguments { archive, key, detached, passphrase_file, force, quiet } = arguments;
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

/// A private key's passphrase: the first line of `file` or, without a file, what the user types.
fn key_passphrase(key: &Path, file: Option<&Path>) -> Result<Passphrase> {
    match file {
        Some(file) => Ok(Passphrase::read(host::name_bytes(file))?),
        None => Secret::Ask.passphrase(key).map_err(|_| {
            Error::cannot("sign with", key, "it needs a passphrase, and no terminal gave one")
                .hint("pass --passphrase-file FILE")
        }),
    }
}

#[derive(Args)]
pub struct VerifyArguments {
    /// An archive made by pack
    archive: PathBuf,
    /// The keys to trust: a public key, a list of them, or an allowed_signers file
    #[arg(long = "key", value_name = "PUBLIC")]
    keys: PathBuf,
    #[command(flatten)]
    signature_options: SignatureOptions,
    /// Print only errors
    #[arg(short, long)]
    quiet: bool,
}

/// The options that `pack verify` and `pack extract --verify` share. In both, the argument with the
/// trusted keys must be named `keys`.
#[derive(Args)]
pub struct SignatureOptions {
    /// Accept only this principal of the allowed_signers file
    #[arg(long, value_name = "NAME", requires = "keys")]
    signer: Option<String>,
    /// The signature to verify [default: the appended one, or ARCHIVE.sig]
    #[arg(long, value_name = "FILE", requires = "keys")]
    signature: Option<PathBuf>,
}

impl SignatureOptions {
    pub fn verifier<'a>(&'a self, keys: &'a Path, observer: &'a Terminal) -> Verifier<'a> {
        let (signer, signature) = (self.signer.as_deref(), self.signature.as_deref());
        Verifier { keys, signer, signature, observer }
    }
}

pub fn verify(arguments: &VerifyArguments) -> Result<()> {
    let VerifyArguments { archive, keys, signature_options, quiet } = arguments;
    let signer = signature_options.verifier(keys, &Terminal::new(*quiet)).verify(archive)?;
    if *quiet { Ok(()) } else { print(verdict(archive, &signer) + "\n") }
}

pub fn verdict(archive: &Path, signer: &Signer) -> String {
    format!("{} is signed by {signer}", quoted(archive))
}
