//! The description of an archive and of its entries.
//!
//! [`Reader::info`](crate::Reader::info) returns an [`Info`], and `pack info` prints the same value.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use pack_core::codec::Codec;
use pack_core::encryption::Costs;
use pack_core::extract::update::{Change, Updater};
use pack_core::extract::{Appended, Archive};
use pack_core::format::index::{self, EntryKind, Index, ROOT};
use pack_core::format::makeself::{Makeself, MakeselfFlag};
use pack_core::format::section::Tag;
use pack_core::format::template::show;
use pack_core::time::Time;

use crate::error::Result;
use crate::files::{Protection, as_update, is_for_windows};
use crate::host;
use crate::stubs::{Cpu, Launcher, LauncherInfo, Os, identify_launcher};

/// A file, directory or link in an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The path, relative to the archive's root.
    pub path: PathBuf,
    /// Whether it is a file, a directory, a symlink or a hard link.
    pub kind: EntryKind,
    /// The length of a file, or of a symlink's target, in bytes.
    pub size: u64,
    /// The permission bits. They are 0 for an entry that an update removes.
    pub mode: u32,
    /// The modification time. It is `None` for an entry that an update removes, and for a time
    /// that this system cannot represent.
    pub modified: Option<SystemTime>,
    /// For a symlink, its target as it is stored. For a hard link, the [`path`](Self::path) of the
    /// file that it links to. Otherwise `None`.
    pub link_target: Option<PathBuf>,
    /// What an update does to the entry. It is `None` if the archive is not an update.
    pub change: Option<Change>,
}

/// What an archive does when it is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// It extracts its files.
    Archive,
    /// It extracts its files to a temporary directory, runs its command, and removes the files.
    Installer,
    /// It extracts its files to a cache on the first run, and runs its command from there.
    App,
    /// It changes a directory that holds an old release into the new release.
    Update,
}

/// An archive's settings and sizes. A text or list that the archive does not have is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// What the archive does when it is run.
    pub mode: Mode,
    /// The operating system that the archive runs on.
    pub os: Os,
    /// The processors that the archive runs on. The list is empty if `launcher` is `None`.
    pub processors: Vec<Cpu>,
    /// The kind of program or script that the archive starts with. It is `None` if the launcher is
    /// missing, or if this version of pack does not recognise it.
    pub launcher: Option<Launcher>,
    /// The name of the directory that the archive extracts to.
    pub name: OsString,
    /// The line that the archive prints when it starts.
    pub label: OsString,
    /// The licence text that the user must accept.
    pub license: String,
    /// The program that the archive runs, followed by its stored arguments.
    pub command: Vec<OsString>,
    /// The environment variables that are set for the command, each as `KEY=VALUE`.
    pub env: Vec<OsString>,
    /// The program that runs before the extraction, followed by its arguments.
    pub before: Vec<OsString>,
    /// The program that runs after the command, followed by its arguments.
    pub cleanup: Vec<OsString>,
    /// The number of files.
    pub files: u64,
    /// The total length of the files, in bytes.
    pub size: u64,
    /// The length of the launcher, which is the code at the start of the archive.
    pub stub_size: u64,
    /// The length of the data after the launcher, without any signature.
    pub payload_size: u64,
    /// Whether the archive is encrypted with a passphrase.
    pub is_encrypted: bool,
    /// Whether the archive ends in something that looks like a signature. Only
    /// [`verify`](crate::Reader::verify) checks that the signature is valid, and who made it.
    pub has_unchecked_signature: bool,

    // `pack info` prints these too. They are not part of the library's interface.
    pub(crate) format_version: u8,
    pub(crate) blocks: usize,
    /// The number of files for each codec's name. In an update, the number of blocks.
    pub(crate) codecs: BTreeMap<&'static str, u64>,
    /// The bytes that one thread needs to decode the most demanding block.
    pub(crate) memory_per_thread: usize,
    pub(crate) help_text: OsString,
    pub(crate) needs_root: bool,
    /// The command's `argv[0]` is the name that the archive was called by.
    pub(crate) has_callers_name: bool,
    /// Other users may read the extracted files.
    pub(crate) is_readable: bool,
    pub(crate) encryption: Option<Costs>,
    pub(crate) makeself: Option<MakeselfInfo>,
    pub(crate) update: Option<UpdateInfo>,
}

/// The extra settings of an archive that `pack makeself` made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct MakeselfInfo {
    pub target: OsString,
    /// The text of the script that runs before the extraction.
    pub preextract: OsString,
    pub cleanup: OsString,
}

/// The release that an update applies to, and how many entries it touches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UpdateInfo {
    pub from: OsString,
    pub added: u64,
    pub changed: u64,
    pub removed: u64,
    /// The bytes that one thread needs to apply the most demanding patch.
    pub memory_per_thread: usize,
}

impl Info {
    /// Describes an open archive. `protection` is what opening the archive returned.
    pub(crate) fn of(archive: &Archive, protection: Option<&Protection>) -> Result<Self> {
        let (index, sections) = (&archive.index, &archive.index.sections);
        let arguments = |tag| {
            let shown = sections.byte_strings(tag).map(|word| show(word, tag == Tag::Environment));
            shown.map(|bytes| host::name_from_bytes(&bytes)).collect()
        };
        let (launcher, processors) = match identify_launcher(archive)? {
            Some(LauncherInfo { kind, processors }) => (Some(kind), processors),
            None => (None, Vec::new()),
        };
        let (files, size) = index.files_and_size();
        let makeself = Makeself::of(sections);
        Ok(Self {
            mode: mode_of(index),
            os: if is_for_windows(archive) { Os::Windows } else { Os::Linux },
            processors,
            launcher,
            name: host::name_from_bytes(index.entries[ROOT].name),
            label: host::name_from_bytes(sections.get(Tag::Label)),
            license: String::from_utf8_lossy(sections.get(Tag::License)).into(),
            command: arguments(Tag::Command),
            env: arguments(Tag::Environment),
            before: arguments(Tag::Before),
            cleanup: arguments(Tag::Cleanup),
            files,
            size,
            stub_size: archive.envelope.start,
            payload_size: archive.envelope.header.length,
            is_encrypted: protection.is_some(),
            has_unchecked_signature: archive.appended() == Appended::Signature,
            format_version: archive.envelope.header.version,
            blocks: index.blocks.len(),
            codecs: count_codecs(index),
            memory_per_thread: index.memory_per_thread(),
            help_text: host::name_from_bytes(sections.get(Tag::HelpText)),
            needs_root: sections.has(Tag::NeedsRoot) || makeself.flags.has(MakeselfFlag::NeedRoot),
            has_callers_name: sections.has(Tag::CallersName),
            is_readable: sections.has(Tag::Readable),
            encryption: protection.map(|protection| protection.costs),
            makeself: sections.has(Tag::Makeself).then(|| MakeselfInfo {
                target: host::name_from_bytes(makeself.target),
                preextract: host::name_from_bytes(makeself.preextract),
                cleanup: host::name_from_bytes(makeself.cleanup),
            }),
            update: as_update(archive)?.as_ref().map(UpdateInfo::of),
        })
    }
}

impl UpdateInfo {
    fn of(updater: &Updater) -> Self {
        let [added, changed, removed] = updater.count_changes();
        let memory = updater.update.patches.iter().map(|patch| patch.memory).max();
        let from = host::name_from_bytes(updater.update.release);
        Self { from, added, changed, removed, memory_per_thread: memory.unwrap_or(0) }
    }
}

fn mode_of(index: &Index) -> Mode {
    let has = |tag| index.sections.has(tag);
    if has(Tag::Update) {
        Mode::Update
    } else if !has(Tag::Command) {
        Mode::Archive
    } else if has(Tag::CacheName) {
        Mode::App
    } else {
        Mode::Installer
    }
}

/// The files of an update have no codec of their own, so its blocks are counted instead.
fn count_codecs(index: &Index) -> BTreeMap<&'static str, u64> {
    let mut counts = BTreeMap::new();
    let mut count = |codec: Codec| *counts.entry(codec.name()).or_default() += 1;
    if index.sections.has(Tag::Update) {
        index.blocks.iter().for_each(|block| count(block.header.codec));
    } else {
        index.entries.iter().filter(|entry| entry.is_file()).for_each(|entry| count(entry.codec));
    }
    counts
}

/// All entries of an archive. For an update, the entries that it adds, changes or removes.
pub fn entries_of(archive: &Archive) -> Result<Vec<Entry>> {
    let (index, mut entries) = (&archive.index, Vec::new());
    match as_update(archive)? {
        Some(updater) => updater.each_change(&mut |changed| {
            entries.push(describe(index, changed.entry, changed.path, Some(changed.change)));
        }),
        None => entries.extend(
            index.below_root().iter().map(|entry| describe(index, entry, &index.path(entry), None)),
        ),
    }
    Ok(entries)
}

fn describe(index: &Index, entry: &index::Entry, path: &[u8], change: Option<Change>) -> Entry {
    let to_path = |bytes: &[u8]| PathBuf::from(host::name_from_bytes(bytes));
    let is_removed = change == Some(Change::Removed);
    let link_target = match entry.kind {
        EntryKind::Symlink => Some(to_path(entry.target)),
        EntryKind::HardLink => Some(to_path(&index.path(&index.entries[entry.original as usize]))),
        _ => None,
    };
    Entry {
        path: to_path(path),
        kind: entry.kind,
        size: entry.size,
        mode: if is_removed { 0 } else { entry.mode.into() },
        modified: if is_removed { None } else { system_time(entry.modified) },
        link_target,
        change,
    }
}

fn system_time(Time { seconds, nanoseconds }: Time) -> Option<SystemTime> {
    let distance = Duration::from_secs(seconds.unsigned_abs());
    let whole_seconds = if seconds < 0 {
        SystemTime::UNIX_EPOCH.checked_sub(distance)
    } else {
        SystemTime::UNIX_EPOCH.checked_add(distance)
    };
    whole_seconds?.checked_add(Duration::from_nanos(nanoseconds.try_into().ok()?))
}
