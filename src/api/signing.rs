//! Signing an archive from a program.

use std::path::Path;

use super::listener::Watcher;
use crate::error::{Error, ErrorKind};
use crate::sign::{Form, LockedKey, Signable};

/// Appends a signature by the OpenSSH private key in the file `key`, in place of any that the
/// archive had, and returns any warnings. Nobody is ever asked for the key's passphrase.
///
/// ```no_run
/// pack::sign("site.run", "release-key", None)?;
///
/// let signer = pack::Reader::new("site.run").trust("release-key.pub").verify()?;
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
    let missing =
        || Error::cannot("sign with", key, "it needs a passphrase").or_kind(ErrorKind::Passphrase);
    let outcome = Watcher::default().watch(|observer| {
        let key = LockedKey::read(key)?.unlock(|| passphrase.map(Vec::from).ok_or_else(missing))?;
        Signable::open(archive, form)?.sign(&key, observer)
    });
    outcome.map(|(_, warnings)| warnings).map_err(|error| error.or_kind(ErrorKind::InvalidInput))
}
