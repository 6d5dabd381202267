//! What a program learns of an archive.

use std::ffi::OsString;
use std::path::PathBuf;

use pack_core::extract::update::Change;
use pack_core::extract::{Appended, Archive};
use pack_core::format::index::{self, EntryKind, ROOT};
use pack_core::format::section::Tag;
use pack_core::format::word::show;

use crate::error::Result;
use crate::files::{as_update, is_for_windows};
use crate::host;
use crate::stubs::Os;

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

/// What an archive does when it is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// It extracts itself.
    Archive,
    /// It extracts itself, runs its command and cleans up.
    Installer,
    /// It behaves as its command, from a cache.
    App,
    /// It makes a tree of an old release into the new one.
    Update,
}

/// An archive's settings and sizes. A text that it does not have is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// What it does when it is run.
    pub mode: Mode,
    /// The system that it runs on.
    pub os: Os,
    /// The directory that it extracts to.
    pub name: OsString,
    /// The line that it prints when it starts.
    pub label: OsString,
    /// The text that its user must accept.
    pub license: String,
    /// The program that it runs, and the first arguments.
    pub command: Vec<OsString>,
    /// The command's variables, each as `KEY=VALUE`.
    pub env: Vec<OsString>,
    /// What runs before the extraction.
    pub before: Vec<OsString>,
    /// What runs at the end.
    pub cleanup: Vec<OsString>,
    /// How many files it has.
    pub files: u64,
    /// Their length in all.
    pub size: u64,
    /// The bytes of the program at its front.
    pub stub_size: u64,
    /// The bytes that follow those, short of a signature.
    pub payload_size: u64,
    /// Whether it has a passphrase.
    pub is_encrypted: bool,
    /// Whether something like a signature is appended. Only [`verify`](crate::Reader::verify) tells
    /// whether that is one, and whose.
    pub has_unchecked_signature: bool,
}

pub fn entries_of(archive: &Archive) -> Result<Vec<Entry>> {
    let describe = |entry: &index::Entry, path: &[u8], change| Entry {
        path: host::name_from_bytes(path).into(),
        kind: entry.kind,
        size: entry.size,
        mode: if change == Some(Change::Removed) { 0 } else { entry.mode.into() },
        change,
    };
    let (index, mut entries) = (&archive.index, Vec::new());
    match as_update(archive)? {
        Some(updater) => updater
            .each_change(&mut |it| entries.push(describe(it.entry, it.path, Some(it.change)))),
        None => entries.extend(
            index.below_root().iter().map(|entry| describe(entry, &index.path(entry), None)),
        ),
    }
    Ok(entries)
}

pub fn info_of(archive: &Archive, is_encrypted: bool) -> Info {
    let sections = &archive.index.sections;
    let words = |tag| {
        sections
            .words(tag)
            .map(|word| host::name_from_bytes(&show(word, tag == Tag::Environment)))
            .collect()
    };
    let modes =
        [(Tag::Update, Mode::Update), (Tag::CacheName, Mode::App), (Tag::Command, Mode::Installer)];
    let (files, size) = archive.index.files_and_size();
    Info {
        mode: modes
            .into_iter()
            .find(|(tag, _)| sections.has(*tag))
            .map_or(Mode::Archive, |(_, mode)| mode),
        os: if is_for_windows(archive) { Os::Windows } else { Os::Linux },
        name: host::name_from_bytes(archive.index.entries[ROOT].name),
        label: host::name_from_bytes(sections.get(Tag::Label)),
        license: String::from_utf8_lossy(sections.get(Tag::License)).into(),
        command: words(Tag::Command),
        env: words(Tag::Environment),
        before: words(Tag::Before),
        cleanup: words(Tag::Cleanup),
        files,
        size,
        stub_size: archive.envelope.start,
        payload_size: archive.envelope.header.length,
        is_encrypted,
        has_unchecked_signature: archive.appended() == Appended::Signature,
    }
}
