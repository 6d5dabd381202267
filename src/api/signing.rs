//! The library's functions that sign an archive.

use std::path::Path;

use pack_core::encryption::Passphrase;

use super::listener::Watcher;
use crate::error::{Error, ErrorKind};
use crate::sign::{Form, LockedKey, Signable};

/// Signs an archive with the OpenSSH private key in the file `key`, and returns any warnings.
///
/// The signature is appended to the archive, and replaces any earlier one. An encrypted key needs
/// `passphrase`: this function never prompts for it.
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

/// Like [`sign`], but writes the signature to `ARCHIVE.sig` and does not change the archive.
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
    let passphrase = passphrase.map(|text| Passphrase::new(text.into()));
    let outcome = Watcher::default().watch(|observer| {
        let key = LockedKey::read(key)?.unlock(|| passphrase.ok_or_else(missing))?;
        Signable::open(archive, form)?.sign(&key, observer)
    });
    outcome.map(|(_, warnings)| warnings).map_err(|error| error.or_kind(ErrorKind::InvalidInput))
}
