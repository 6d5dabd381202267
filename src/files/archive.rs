//! Opens an archive, and gets its passphrase if it is encrypted.

use std::fs::File;
use std::path::Path;

use pack_core::encryption::{Costs, Passphrase};
use pack_core::extract::{Abilities, Archive, Locked, Opened, find_payload};
use pack_core::format::envelope::{self, ENCRYPTED_VERSION, Head};
use pack_core::message::Message;

use super::input::{is_standard, open_seekable};
use super::text_mode::is_converted;
use crate::error::{Error, ErrorKind, Result, cannot};
use crate::host;

/// Where an archive's passphrase is to come from.
///
/// If one is supplied, the archive must be encrypted. Otherwise anyone could put a plain archive in
/// the place of one that only the passphrase's owners could have made.
#[derive(Clone, Copy)]
pub enum Secret<'a> {
    /// There is none, and nobody to ask.
    Missing,
    /// From the terminal, if the archive needs one.
    Ask,
    File(&'a Path),
    Given(&'a Passphrase),
    /// For an archive that is only an input, and so may be plain.
    IfNeeded(&'a Passphrase),
}

impl Secret<'_> {
    /// The option that gives a [`Self::File`].
    pub const OPTION: &'static [u8] = b"--passphrase-file";

    fn passphrase(self, archive: &Path) -> Result<Passphrase> {
        let prompt = Message::new("Passphrase for \"%\": ").name(host::name_bytes(archive));
        match self {
            Self::Missing => {
                Err(Error::cannot("read", archive, "it is encrypted, and needs a passphrase"))
            }
            Self::Ask => Ok(Passphrase::ask(prompt, Self::OPTION)?),
            Self::File(path) if is_standard(path) && is_standard(archive) => Err(Error::new(
                "the archive and its passphrase cannot both come from standard input",
            )),
            Self::File(path) => Ok(Passphrase::read(host::name_bytes(path))?),
            Self::Given(passphrase) | Self::IfNeeded(passphrase) => Ok(passphrase.clone()),
        }
    }
}

/// How an archive was found to be encrypted.
pub struct Protection {
    pub passphrase: Passphrase,
    pub costs: Costs,
}

/// Opens an archive. Its index is at its end, so one that comes from a pipe is copied first.
pub fn open_archive<'a>(
    path: &'a Path,
    secret: Secret,
) -> Result<(Opened<'a>, Option<Protection>)> {
    open_archive_in(open_seekable(path)?.file, path, secret)
}

/// The same for a file that is open already, and is to be called `path`.
pub fn open_archive_in<'a>(
    file: File,
    path: &'a Path,
    secret: Secret,
) -> Result<(Opened<'a>, Option<Protection>)> {
    let twin = file.try_clone().map_err(cannot("read", path))?;
    let explain = |refusal: Message| {
        let converted = "it is damaged: a transfer in text mode converted its line ends";
        let error = if is_converted(&twin) {
            Error::cannot("read", path, converted).hint("download or copy it again, in binary mode")
        } else if path.extension().is_some_and(|extension| extension == "pk") {
            Error::from(refusal).hint("a file from `pack compress` is for `pack decompress`")
        } else {
            refusal.into()
        };
        error.or_kind(ErrorKind::Damaged)
    };
    let of_passphrase = |error: Error| error.or_kind(ErrorKind::Passphrase);
    let (file, name) = (file.into(), host::name_bytes(path));
    if find_payload(&file, name).map_err(explain)?.header.version == ENCRYPTED_VERSION {
        let locked = Locked::new(file, name, Abilities::ALL).map_err(explain)?;
        let (costs, passphrase) =
            (locked.lock().costs(), secret.passphrase(path).map_err(of_passphrase)?);
        let opened = locked.open(&passphrase).map_err(|refusal| of_passphrase(refusal.into()))?;
        return Ok((opened, Some(Protection { passphrase, costs })));
    }
    let opened = Opened::new(file, name, Abilities::ALL).map_err(explain)?;
    if let Secret::File(_) | Secret::Given(_) = secret {
        let error = Error::cannot("decrypt", path, "it is not encrypted");
        return Err(of_passphrase(error.hint("if that is as it should be, give no passphrase")));
    }
    Ok((opened, None))
}

pub fn is_for_windows(archive: &Archive) -> bool {
    let mut head: Head = [0; _];
    archive.source.read_exact_at(&mut head, 0).is_ok() && envelope::is_for_windows(&head)
}
