//! `pack verify`: says who signed an archive, and runs none of it.

use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal::{Terminal, print};
use crate::error::{Result, quoted};
use crate::sign::{Signer, Verifier};

#[derive(Args)]
pub struct Arguments {
    /// A file that pack has made
    archive: PathBuf,
    /// The keys to trust: a public key, a list of them, or an allowed_signers file
    #[arg(long = "key", value_name = "PUBLIC")]
    keys: PathBuf,
    #[command(flatten)]
    narrowing: Narrowing,
    /// Print only errors
    #[arg(short, long)]
    quiet: bool,
}

/// The options that `pack extract --verify` has too. Both call their file of keys `keys`.
#[derive(Args)]
pub struct Narrowing {
    /// Accept only this principal of the allowed_signers file
    #[arg(long, value_name = "NAME", requires = "keys")]
    signer: Option<String>,
    /// The signature to verify [default: the appended one, or ARCHIVE.sig]
    #[arg(long, value_name = "FILE", requires = "keys")]
    signature: Option<PathBuf>,
}

impl Narrowing {
    pub fn verifier<'a>(&'a self, keys: &'a Path, observer: &'a Terminal) -> Verifier<'a> {
        let (signer, signature) = (self.signer.as_deref(), self.signature.as_deref());
        Verifier { keys, signer, signature, observer }
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { archive, keys, narrowing, quiet } = arguments;
    let signer = narrowing.verifier(keys, &Terminal::new(*quiet)).verify(archive)?;
    if *quiet { Ok(()) } else { print(verdict(archive, &signer) + "\n") }
}

pub fn verdict(archive: &Path, signer: &Signer) -> String {
    format!("{} is signed by {signer}", quoted(archive))
}
