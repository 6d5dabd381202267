//! Opens an archive, and gets its passphrase if it is encrypted.

use std::fs::File;
use std::path::Path;

use pack_core::encryption::{Costs, Passphrase};
use pack_core::extract::update::{Deflate, Updater};
use pack_core::extract::{Archive, Features, Locked, Opened, OptionalSteps, find_payload};
use pack_core::format::envelope::{self, ENCRYPTED_VERSION, Head};
use pack_core::format::section::Tag;
use pack_core::message::Message;

use super::COMPRESSED_EXTENSION;
use super::input::{is_standard, open_seekable};
use super::text_mode::is_converted;
use crate::error::{Error, ErrorKind, Result, cannot};
use crate::host;

/// Where an archive's passphrase comes from.
///
/// With `File` or `Given`, the archive must be encrypted. Otherwise anyone could replace an
/// encrypted archive, which only those who know the passphrase can make, with a plain one.
#[derive(Clone, Copy)]
pub enum Secret<'a> {
    /// There is no passphrase, and no user to ask.
    Missing,
    /// Ask on the terminal, if the archive is encrypted.
    Ask,
    File(&'a Path),
    Given(&'a Passphrase),
    /// Use this passphrase if the archive is encrypted, and accept a plain archive too. This is for
    /// an archive that is only an input for making another one.
    IfNeeded(&'a Passphrase),
}

impl Secret<'_> {
    /// The option that gives a [`Self::File`].
    pub const OPTION: &'static [u8] = b"--passphrase-file";

    pub fn passphrase(self, archive: &Path) -> Result<Passphrase> {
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

/// The passphrase that opened an encrypted archive, and the cost of deriving its key.
pub struct Protection {
    pub passphrase: Passphrase,
    pub costs: Costs,
}

/// Opens an archive. The index is at the end, so a pipe is first copied to a temporary file.
pub fn open_archive<'a>(
    path: &'a Path,
    secret: Secret,
) -> Result<(Opened<'a>, Option<Protection>)> {
    open_archive_in(open_seekable(path)?.file, path, secret)
}

/// Like [`open_archive`], for a file that is open already. `path` is its name in messages.
pub fn open_archive_in<'a>(
    file: File,
    path: &'a Path,
    secret: Secret,
) -> Result<(Opened<'a>, Option<Protection>)> {
    let second_handle = file.try_clone().map_err(cannot("read", path))?;
    let explain = |refusal: Message| {
        let converted = "it is damaged: a transfer in text mode converted its line ends";
        let error = if is_converted(&second_handle) {
            Error::cannot("read", path, converted).hint("download or copy it again, in binary mode")
        } else if path.extension().is_some_and(|extension| extension == COMPRESSED_EXTENSION) {
            Error::from(refusal).hint("a file from `pack compress` is for `pack decompress`")
        } else {
            refusal.into()
        };
        error.or_kind(ErrorKind::Damaged)
    };
    let passphrase_error = |error: Error| error.or_kind(ErrorKind::Passphrase);
    let (file, name) = (file.into(), host::name_bytes(path));
    if find_payload(&file, name).map_err(explain)?.header.version == ENCRYPTED_VERSION {
        let locked = Locked::new(file, name, Features::ALL).map_err(explain)?;
        let (costs, passphrase) =
            (locked.lock().costs(), secret.passphrase(path).map_err(passphrase_error)?);
        let opened = locked
            .open(&passphrase)
            .map_err(|refusal| passphrase_error(passphrase.explain(refusal).into()))?;
        return Ok((opened, Some(Protection { passphrase, costs })));
    }
    let opened = Opened::new(file, name, Features::ALL).map_err(explain)?;
    if let Secret::File(_) | Secret::Given(_) = secret {
        let error = Error::cannot("decrypt", path, "it is not encrypted");
        return Err(passphrase_error(error.hint("if that is as it should be, give no passphrase")));
    }
    Ok((opened, None))
}

pub fn is_for_windows(archive: &Archive) -> bool {
    let mut head: Head = [0; _];
    archive.source.read_exact_at(&mut head, 0).is_ok() && envelope::is_for_windows(&head)
}

/// Reads the archive as an update, or returns `None` if it is not one.
pub fn as_update<'a>(archive: &Archive<'a>) -> Result<Option<Updater<'a>>> {
    let is_update = archive.index.sections.has(Tag::Update);
    Ok(is_update
        .then(|| Updater::new(archive, Some(Deflate::ENABLED), OptionalSteps::ALL))
        .transpose()?)
}
