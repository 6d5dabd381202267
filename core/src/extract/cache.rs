//! The cache, where each app is extracted once.
//!
//! An app's directory there is its *entry*. Files get their names only once they are whole and on
//! the disk, so an entry that has all its names is a finished one. The modification time of its root
//! is that of its last start, to within a minute.

use alloc::vec::Vec;

use super::remove::remove_tree;
use super::target::Target;
use crate::format::index::{EntryKind, Index};
use crate::format::limits;
use crate::message::{Message, Result};
use crate::os::{Directory, Distrust, Error, Kind, Place, file_clock, is_in_use, open_private};
use crate::platform::SEPARATOR;
use crate::text::{join, until};
use crate::time::Time;

/// Checking more entries than this would be most of what a start costs. So a larger tree is checked
/// in full only once a minute. In between, files are skipped if their directory has not changed.
const ALWAYS_IN_FULL: usize = 200;
const SECONDS_BETWEEN_FULL_CHECKS: u64 = 60;

/// The time of the last full check is noted as the modification time of the tree's root. It ends in
/// these digits, which tell it from an ordinary time. NTFS keeps no digits finer than 100 ns.
const MILLISECOND: i64 = 1_000_000;
const NOTE_DIGITS: i64 = 271_800;

/// The names of an app's versions are the same up to this byte. A name without this byte belongs to
/// an app that has no other versions.
pub const FAMILY_END: u8 = b'+';

const SECONDS_UNTIL_EXPIRY: i64 = 30 * 24 * 60 * 60;

/// Opens the entry `name` in the cache at `path`, which is the path of `place`. With `create`, a
/// missing entry is made.
#[inline(never)]
pub fn open_entry(
    place: &Place,
    path: &[u8],
    name: &[u8],
    create: bool,
) -> Result<Target<'static>> {
    match open_private(place, path, name, create) {
        Ok(directory) => Ok(Target::existing(directory, join(&[path, &[SEPARATOR], name]).leak())),
        Err(Distrust::Unreachable(error)) => Err(Message::cannot("extract to", path, error)),
        Err(Distrust::OpenToOthers) => {
            Err(Message::new("cannot extract to \"%\": another user could change it").name(path))
        }
    }
}

/// Whether `root` still holds all of the app. If so, this notes that it has been used.
#[inline(never)]
pub fn is_intact(index: &Index, root: &Directory) -> bool {
    let now = file_clock();
    let note = root.status().ok().map(|root| root.modified).filter(|note| {
        note.nanoseconds % MILLISECOND == NOTE_DIGITS
            && (now.seconds.wrapping_sub(note.seconds) as u64) < SECONDS_BETWEEN_FULL_CHECKS
    });
    // The note is rounded down before it is compared, so that its digits cannot hide a later change.
    let rounded = |time: Time, digits: i64| Time {
        nanoseconds: time.nanoseconds - time.nanoseconds % MILLISECOND + digits,
        ..time
    };
    let checked_at = note.filter(|_| index.entries.len() > ALWAYS_IN_FULL);
    let intact = holds_entries(index, root, checked_at.map(|note| rounded(note, 0)));
    if intact && note.is_none() {
        let _ = root.set_modified(rounded(now, NOTE_DIGITS));
    }
    intact
}

/// Removes the versions of the app `own` that have not started for long, and are not running.
#[inline(never)]
pub fn expire_versions(place: &Place, path: &[u8], own: &[u8]) {
    let Ok(Target { directory: cache, .. }) = open_entry(place, path, b".", false) else { return };
    let limit = file_clock().seconds - SECONDS_UNTIL_EXPIRY;
    cache.each_name(&mut |name| {
        if until(name, FAMILY_END) == until(own, FAMILY_END)
            && let Ok(Target { directory: entry, .. }) = open_entry(place, path, name, false)
        {
            let is_old = || entry.status().is_ok_and(|root| root.modified.seconds < limit);
            // It may have started during the search for its processes.
            if is_old() && entry.try_lock() && is_in_use(name) == Some(false) && is_old() {
                remove_tree(&cache, name);
            }
        }
    });
}

/// Whether each entry is there, has the right kind, and is not truncated. Files in directories that
/// have not changed since `checked_at` are skipped. A file may grow: Python rewrites its bytecode.
fn holds_entries(index: &Index, root: &Directory, checked_at: Option<Time>) -> bool {
    const OWNER_MAY_ENTER: u16 = 0o100;
    // By depth, for the directories above the present entry. The note itself changes the root.
    let mut unchanged = [false; limits::PATH / 2 + 2];
    let mut path = Vec::new();
    index.below_root().iter().all(|entry| {
        let depth = usize::from(entry.depth);
        if entry.kind != EntryKind::Directory && unchanged[depth - 1] {
            return true;
        }
        path.clear();
        index.append_path(&mut path, entry);
        let found = match root.status_of(&path) {
            Ok(found) => found,
            // What lies in a directory that was packed closed is out of the program's reach too.
            Err(Error::ACCESS) => {
                let mut above = index.entry(entry.parent);
                while above.depth > 0 && above.mode & OWNER_MAY_ENTER != 0 {
                    above = index.entry(above.parent);
                }
                return above.depth > 0;
            }
            Err(_) => return false,
        };
        unchanged[depth] = Some(found.changed) < checked_at;
        match entry.kind {
            EntryKind::Directory => found.kind == Kind::Directory,
            EntryKind::Symlink => found.kind == Kind::Symlink,
            _ => found.kind == Kind::File && found.size >= entry.size,
        }
    })
}
