//! The keys that a user trusts: a file of public keys, or OpenSSH's `allowed_signers`.
//!
//! ```text
//! ssh-ed25519 AAAAC3... alice@laptop
//! bob@example.com namespaces="file",valid-before="20300101Z" ssh-ed25519 AAAAC3...
//! *@example.com cert-authority ssh-ed25519 AAAAC3...
//! ```
//!
//! The names at the start of a line are its *principals*. If any part of a line is not understood,
//! the whole file is refused, because that part could be a restriction.

mod grant;
mod line;
mod options;
mod pattern;
mod timestamp;

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::read_small;
use super::signature::{Signature, fingerprint};
use crate::error::{Error, Result, escaped, quoted};
use line::Line;

const MAX_FILE_BYTES: u64 = 16 << 20;

/// Who signed an archive. It displays as one line that is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signer {
    /// The signer's name in the file of trusted keys: the line's principals, or the public key's
    /// comment.
    pub name: Option<String>,
    /// The fingerprint of the signer's key, as `ssh-keygen -l` shows it.
    pub fingerprint: String,
}

impl fmt::Display for Signer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(formatter, "{} with ", escaped(name))?;
        }
        write!(formatter, "the key {}", self.fingerprint)
    }
}

pub struct Signers {
    path: PathBuf,
    /// The parsed lines, each with its line number.
    lines: Vec<(usize, Line)>,
}

impl Signers {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_small(path, "a list of public keys", MAX_FILE_BYTES)?, path)
    }

    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let unusable = |why: &str| Error::cannot("use the keys in", path, why);
        let text = String::from_utf8_lossy(bytes);
        if text.starts_with("-----BEGIN ") && text.contains("PRIVATE KEY-----") {
            return Err(unusable("it is a private key").hint("name the public one, ending in .pub"));
        }
        let lines = (1..)
            .zip(text.trim_start_matches('\u{feff}').lines().map(str::trim_ascii))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            .map(|(number, line)| match Line::parse(line) {
                Ok(line) => Ok((number, line)),
                Err(why) => Err(unusable(&format!("line {number} {why}"))),
            })
            .collect::<Result<Vec<_>>>()?;
        if lines.is_empty() {
            return Err(unusable("it holds none"));
        }
        Ok(Self { path: path.into(), lines })
    }

    /// Finds the signer who may make `signature` at the time `now`. If `wanted` is set, only
    /// that name is accepted. The error text continues a sentence that starts with "the signature".
    pub fn find(
        &self,
        signature: &Signature,
        wanted: Option<&str>,
        now: SystemTime,
    ) -> Result<Signer, String> {
        let now = now.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        let (fingerprint, file) = (fingerprint(signature.claimed_key()), quoted(&self.path));
        let certificate = signature.certificate();
        let listed = certificate.map_or(signature.claimed_key(), |it| &it.authority);
        let mut refusal = None;
        for (number, line) in self.lines.iter().filter(|(_, line)| line.key == *listed) {
            match line.grant(certificate, wanted, now) {
                Ok(name) => return Ok(Signer { name, fingerprint }),
                Err(why) => {
                    refusal.get_or_insert(format!("line {number} of {file} refuses: {why}"));
                }
            }
        }
        let kind = if certificate.is_some() { "a certificate for the key" } else { "the key" };
        let refusal = refusal.unwrap_or_else(|| format!("{file} does not list"));
        Err(format!("names {kind} {fingerprint}, which {refusal}"))
    }
}
