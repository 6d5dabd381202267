//! Signing and verifying an archive from a program.

use std::path::Path;

use super::read::extract_opened;
use super::warnings::Warnings;
use crate::error::Error;
use crate::files::open_archive_in;
use crate::sign::{Form, LockedKey, Signable, Signer, Verifier};

/// Appends a signature by the OpenSSH private key in the file `key`, in place of any that the
/// archive had, and returns any warnings. Nobody is ever asked for the key's passphrase.
///
/// ```no_run
/// pack::sign("site.run", "release-key", None)?;
///
/// let signer = pack::verify("site.run", "release-key.pub")?;
/// println!("signed by {signer}");
/// # Ok::<(), pack::Error>(())
/// ```
pub fn sign(
    archive: impl AsRef<Path>,
    key: impl AsRef<Path>,
    passphrase: Option<&str>,
) -> Result<Vec<String>, Error> {
    sign_as(Form::Appended, archive.as_ref(), key.as_ref(), passphrase)
}

/// As [`sign`], but leaves the archive alone and writes the signature beside it, as `ARCHIVE.sig`.
pub fn sign_detached(
    archive: impl AsRef<Path>,
    key: impl AsRef<Path>,
    passphrase: Option<&str>,
) -> Result<Vec<String>, Error> {
    sign_as(Form::Detached { force: false }, archive.as_ref(), key.as_ref(), passphrase)
}

fn sign_as(
    form: Form,
    archive: &Path,
    key: &Path,
    passphrase: Option<&str>,
) -> Result<Vec<String>, Error> {
    let missing = || Error::cannot("sign with", key, "it needs a passphrase");
    let key = LockedKey::read(key)?.unlock(|| passphrase.map(Vec::from).ok_or_else(missing))?;
    let warnings = Warnings::default();
    Signable::open(archive, form)?.sign(&key, &warnings)?;
    Ok(warnings.into_vec())
}

/// Who signed an archive, by its appended signature or by `ARCHIVE.sig`. The file `keys` holds the
/// public keys to trust, or is an OpenSSH allowed_signers file. Anyone else's signature is an error.
pub fn verify(archive: impl AsRef<Path>, keys: impl AsRef<Path>) -> Result<Signer, Error> {
    verifier(keys.as_ref(), &Warnings::default()).verify(archive.as_ref())
}

/// As [`verify`] and then [`extract`](crate::extract), but it extracts the very bytes that it
/// verified, even if the file changes meanwhile. They are kept in the temporary directory.
pub fn extract_verified(
    archive: impl AsRef<Path>,
    keys: impl AsRef<Path>,
    target: impl AsRef<Path>,
) -> Result<Signer, Error> {
    let path = archive.as_ref();
    let (signer, copy) = verifier(keys.as_ref(), &Warnings::default()).verified_copy(path)?;
    extract_opened(&open_archive_in(copy, path)?, target.as_ref())?;
    Ok(signer)
}

fn verifier<'a>(keys: &'a Path, observer: &'a Warnings) -> Verifier<'a> {
    Verifier { keys, signer: None, signature: None, observer }
}
