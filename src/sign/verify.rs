//! Verifies an archive: finds its signatures, checks that their keys are trusted, and hashes the
//! bytes that they cover. One good signature is enough.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::SystemTime;

use super::digest::{Covered, Sink};
use super::locate::{Ending, MAX_DETACHED_BYTES, Tail, detached_path};
use super::read_small;
use super::signature::{NAMESPACE, Signature, why_unsupported};
use super::signers::{Signer, Signers};
use crate::encode::Observer;
use crate::error::{Error, Result, Term, cannot, quoted, text};
use crate::files::{Seekable, is_standard, open_seekable, spool, spool_failed};
use crate::host;

/// The keys and options that an archive is verified against.
pub struct Verifier<'a> {
    /// Public keys, or an allowed_signers file.
    pub keys: &'a Path,
    /// If set, only this principal of that file is accepted.
    pub signer: Option<&'a str>,
    /// If set, this file is the only signature to try, instead of the appended and the detached
    /// one.
    pub signature: Option<&'a Path>,
    pub observer: &'a dyn Observer,
}

/// A signature whose key is trusted, but which has not yet been checked against the archive's
/// bytes.
struct Claim<'a> {
    signature: Signature,
    signer: Signer,
    covered: Covered<'a>,
    /// What to call the signature in messages.
    description: String,
}

impl Verifier<'_> {
    pub fn verify(&self, path: &Path) -> Result<Signer> {
        let signers = Signers::read(self.keys)?;
        let input = open_seekable(path)?;
        self.first_good(&signers, &input.file, path, |claim| self.check(claim, &mut |_| Ok(())))
    }

    /// Like [`Self::verify`], and also returns a copy of the verified bytes. The copy is a file
    /// without a name, so nobody else can change it.
    pub fn verified_copy(&self, path: &Path) -> Result<(Signer, File)> {
        let signers = Signers::read(self.keys)?;
        let Seekable { file, is_own_copy } = open_seekable(path)?;
        if is_own_copy {
            let check = |claim| self.check(claim, &mut |_| Ok(()));
            return Ok((self.first_good(&signers, &file, path, check)?, file));
        }
        let no_room =
            |error| spool_failed(error).hint("set TMPDIR to a directory with room for the archive");
        self.first_good(&signers, &file, path, |claim| {
            let mut copy = spool()?;
            let signer = self.check(claim, &mut |piece| copy.write_all(piece).map_err(no_room))?;
            host::check_written(&copy).map_err(no_room)?;
            Ok((signer, copy))
        })
    }

    /// Returns the result of `check` for the first signature that passes. If none does, the error
    /// says why each one failed.
    fn first_good<'f, Outcome>(
        &self,
        signers: &Signers,
        file: &'f File,
        path: &'f Path,
        check: impl Fn(Claim<'f>) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let length = file.metadata().map_err(cannot("read", path))?.len();
        let whole = Covered { file, path, length };
        let by_detached = |detached| check(self.detached_claim(signers, whole, detached)?);
        if let Some(named) = self.signature {
            return by_detached(named);
        }
        let beside = Some(detached_path(path)).filter(|it| !is_standard(path) && it.is_file());
        let Ending { payload_end, tail } = Ending::of(file, length, path)?;
        let refusal = match tail {
            Tail::Signature(signature) => {
                let covered = Covered { length: payload_end, ..whole };
                match self.claim(signers, *signature, covered, "its signature").and_then(&check) {
                    Ok(outcome) => return Ok(outcome),
                    Err(refusal) => Some(refusal),
                }
            }
            Tail::DamagedSignature => {
                Some(refused(path, "its signature is damaged, or bytes were added after it"))
            }
            Tail::Other(count) if beside.is_none() => {
                let why = format!("the {count} bytes that follow the archive are no signature");
                Some(refused(path, &why))
            }
            Tail::Nothing | Tail::Other(_) => None,
        };
        match (refusal, &beside) {
            (None, None) => Err(refused(path, "it is not signed").hint(text![
                "if its signature is a file of its own, name that with ",
                Term::Signature
            ])),
            (Some(refusal), None) => Err(refusal),
            (None, Some(beside)) => by_detached(beside),
            (Some(first), Some(beside)) => {
                by_detached(beside).map_err(|second| Error::new(format!("{first}\n{second}")))
            }
        }
    }

    fn detached_claim<'f>(
        &self,
        signers: &Signers,
        whole: Covered<'f>,
        detached: &Path,
    ) -> Result<Claim<'f>> {
        let text = read_small(detached, "a signature", MAX_DETACHED_BYTES)?;
        let signature = Signature::parse(&text).ok_or_else(|| {
            let why = format!("{} is damaged, or is no OpenSSH signature", quoted(detached));
            refused(whole.path, &why)
        })?;
        self.claim(signers, signature, whole, &format!("the signature in {}", quoted(detached)))
    }

    fn claim<'f>(
        &self,
        signers: &Signers,
        signature: Signature,
        covered: Covered<'f>,
        description: &str,
    ) -> Result<Claim<'f>> {
        let refuse = |why: String| refused(covered.path, &format!("{description} {why}"));
        if signature.namespace() != NAMESPACE {
            let namespace = quoted(signature.namespace());
            return Err(refuse(format!("is for the namespace {namespace}, not \"{NAMESPACE}\"")));
        }
        if let Some(why) = why_unsupported(signature.claimed_key()) {
            return Err(refuse(format!("cannot be checked: {why}")));
        }
        let signer = signers.find(&signature, self.signer, SystemTime::now()).map_err(refuse)?;
        Ok(Claim { signature, signer, covered, description: description.into() })
    }

    fn check(&self, claim: Claim, sink: Sink) -> Result<Signer> {
        let Claim { signature, signer, covered, description } = claim;
        if signature.matches(&covered.digest(signature.hash(), sink, self.observer)?) {
            return Ok(signer);
        }
        let why = format!("it does not match {description}, so it is not the file that was signed");
        Err(refused(covered.path, &why))
    }
}

fn refused(path: &Path, why: &str) -> Error {
    Error::cannot("verify", path, why)
}
