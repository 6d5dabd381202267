//! Listing and extracting an archive from a program.

use std::path::{Path, PathBuf};

use pack_core::extract::{Opened, Options, Target};
use pack_core::format::index::EntryKind;

use crate::error::Error;
use crate::files::{Secret, open_archive};
use crate::host;

/// One entry of an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its path below the archive's root.
    pub path: PathBuf,
    /// What it is.
    pub kind: EntryKind,
    /// A file's length, or that of a symlink's target.
    pub size: u64,
    /// Its permission bits.
    pub mode: u32,
    /// What an update does to it. A removed entry has a mode of 0.
    pub change: Option<Change>,
}

/// The entries of an archive, parents first; of an update, those that it adds, changes or removes.
/// None of the archive's code runs.
pub fn list(archive: impl AsRef<Path>) -> Result<Vec<Entry>, Error> {
    list_with(archive.as_ref(), Secret::Missing)
}

/// As [`list`], for an encrypted archive. Any other is an error.
pub fn list_encrypted(archive: impl AsRef<Path>, passphrase: &str) -> Result<Vec<Entry>, Error> {
    list_with(archive.as_ref(), Secret::Given(&Passphrase::new(passphrase.into())))
}

fn list_with(archive: &Path, secret: Secret) -> Result<Vec<Entry>, Error> {
    let (opened, _) = open_archive(archive, secret)?;
    let index = opened.archive()?.index;
    let entries = index.below_root().iter().map(|entry| Entry {
        path: host::name_from_bytes(&index.path(entry)).into(),
        kind: entry.kind,
        size: entry.size,
        mode: if change == Some(Change::Removed) { 0 } else { entry.mode.into() },
        change,
    };
    let Some(updater) = as_update(&archive)? else {
        let entries = archive.index.below_root().iter();
        return Ok(entries
            .map(|entry| describe(entry, &archive.index.path(entry), None))
            .collect());
    };
    let mut entries = Vec::new();
    updater.each_change(&mut |it| entries.push(describe(it.entry, it.path, Some(it.change))));
    Ok(entries)
}

/// Extracts an archive into `target`, which is made if it is missing. None of the archive's code
/// runs, and a file that exists already is an error. An update is applied to `target`.
pub fn extract(archive: impl AsRef<Path>, target: impl AsRef<Path>) -> Result<(), Error> {
    extract_opened(&open_archive(archive.as_ref())?, target.as_ref())
}

pub(super) fn extract_opened(opened: &Opened, target: &Path) -> Result<(), Error> {
    let archive = opened.archive()?;
    let target = Target::make(&archive, Some(host::name_bytes(target)))?;
    Ok(target.extract(&archive, &Options::CAUTIOUS)?)
}
