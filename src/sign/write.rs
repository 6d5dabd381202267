//! Signs an archive. The signed copy, or the detached signature, appears complete or not at all.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::authenticode::{has_authenticode, is_windows_program};
use super::digest::Covered;
use super::locate::{Ending, MAX_DETACHED_BYTES, Tail, detached_path, warn_of_stale_detached};
use super::private_key::PrivateKey;
use super::read_small;
use super::signature::{Signature, fingerprint};
use crate::encode::Observer;
use crate::error::{Error, Result, Term, cannot, quoted, text};
use crate::files::{Destination, Output, in_place_of, lock};
use crate::host::{Access, Metadata};
use crate::stubs::check_program_length;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Appended,
    Detached {
        /// Whether to replace an existing `ARCHIVE.sig` that is not an OpenSSH signature.
        force: bool,
    },
}

/// An archive that can be signed. That is checked before the user is asked for a passphrase.
pub struct Signable<'a> {
    path: &'a Path,
    /// The archive, locked against `pack add` and other runs of `pack sign`.
    file: File,
    metadata: Metadata,
    form: Form,
    /// How many bytes the signature is to cover.
    length: u64,
    destination: Destination,
    /// The signature that the new one will replace.
    earlier: Option<Signature>,
}

impl<'a> Signable<'a> {
    pub fn open(path: &'a Path, form: Form) -> Result<Self> {
        let (file, metadata) = lock("sign", path)?;
        if form == Form::Appended && has_authenticode(&file) {
            let why = "it has an Authenticode signature, which must stay last in the file";
            return Err(Error::cannot("append a signature to", path, why)
                .hint(text!["Authenticode comes first, and then ", Term::PackSignDetached]));
        }
        let Ending { payload_end, tail } = Ending::of(&file, metadata.len(), path)?;
        let (length, destination, earlier) = match form {
            Form::Appended => (payload_end, in_place_of(path)?, replaceable(tail, path)?),
            Form::Detached { force } => {
                let detached = detached_path(path);
                let earlier = signature_in(&detached);
                (metadata.len(), Destination::new(&detached, force || earlier.is_some())?, earlier)
            }
        };
        Ok(Self { path, file, metadata, form, length, destination, earlier })
    }

    pub fn sign(self, key: &PrivateKey, observer: &dyn Observer) -> Result<()> {
        let is_appended = self.form == Form::Appended;
        let access = if is_appended { Access::in_place_of(&self.metadata) } else { Access::DATA };
        let mut output = Output::sequential(&self.destination, access)?;
        let unwritable = cannot("write", self.destination.path());
        let mut write = |bytes: &[u8]| output.file.write_all(bytes).map_err(unwritable);

        let covered = Covered { file: &self.file, path: self.path, length: self.length };
        let mut copy = |piece: &[u8]| if is_appended { write(piece) } else { Ok(()) };
        let digest = covered.digest(PrivateKey::HASH, &mut copy, observer)?;
        let signature = key.sign(&digest)?;
        if is_appended && is_windows_program(&self.file) {
            check_program_length(self.path, self.length + signature.len() as u64)?;
        }
        write(signature.as_bytes())?;
        if let Some(warning) = output.commit()? {
            observer.warn(warning);
        }

        if let Some(other) = self.earlier.filter(|earlier| earlier.claimed_key() != key.public()) {
            observer.warn(format!(
                "replaced the signature in {}, which named another key, {}",
                quoted(self.destination.path()),
                fingerprint(other.claimed_key())
            ));
        }
        if is_appended {
            warn_of_stale_detached(self.path, observer);
        }
        Ok(())
    }
}

/// The signature in `tail`, if there is one. Any other bytes are an error: they may be someone's
/// data, and must not be dropped.
fn replaceable(tail: Tail, path: &Path) -> Result<Option<Signature>> {
    let why = match tail {
        Tail::Nothing => return Ok(None),
        Tail::Signature(signature) => return Ok(Some(*signature)),
        Tail::DamagedSignature => "its signature is damaged, or other bytes follow it".into(),
        Tail::Other(count) => format!("{count} bytes of something else follow the archive"),
    };
    Err(Error::cannot("append a signature to", path, why)
        .hint(text![Term::PackSignDetached, " signs the file as it is"]))
}

fn signature_in(path: &Path) -> Option<Signature> {
    let text = path.is_file().then(|| read_small(path, "a signature", MAX_DETACHED_BYTES))?;
    Signature::parse(&text.ok()?)
}
