//! Listing and extracting an archive from a program.

use std::path::{Path, PathBuf};

use pack_core::extract::update::Change;
use pack_core::extract::{Options, Target};
use pack_core::format::index::{self, EntryKind};

use crate::error::Error;
use crate::files::{as_update, open_archive};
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
    let opened = open_archive(archive.as_ref())?;
    let archive = opened.archive()?;
    let describe = |entry: &index::Entry, path: &[u8], change| Entry {
        path: host::name_from_bytes(path).into(),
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
    let opened = open_archive(archive.as_ref())?;
    let archive = opened.archive()?;
    let chosen = Some(host::name_bytes(target.as_ref()));
    if let Some(updater) = as_update(&archive)? {
        updater.apply(&updater.open_target(chosen)?, &Options::CAUTIOUS, &mut || true)?;
        return Ok(());
    }
    let target = Target::make(&archive, chosen)?;
    Ok(target.extract(&archive, &Options::CAUTIOUS)?)
}
