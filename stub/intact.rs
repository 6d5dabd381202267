//! Tells whether the cache still holds all of an app.
//!
//! Files get their names only once they are whole, so this also tells a finished extraction from
//! a killed one.

use alloc::vec::Vec;

use crate::format::index::{EntryKind, Index};
use crate::format::limits;
use crate::sys::process::file_clock;
use crate::sys::{Fd, Kind, Time};

/// Looking at more entries than this would be most of what a start costs. A larger tree notes the
/// time of a full look, and for a while passes over the files in directories unchanged since.
const ALWAYS_IN_FULL: usize = 200;
const SECONDS_BETWEEN_FULL_LOOKS: u64 = 60;

/// The note is the modification time of the tree's root, told from any other by its last digits.
const MILLISECOND: i64 = 1_000_000;
const NOTE_DIGITS: i64 = 271_828;

pub fn is_intact(index: &Index, root: Fd) -> bool {
    let now = file_clock();
    let note = root.status().ok().map(|root| root.modified).filter(|note| {
        note.nanoseconds % MILLISECOND == NOTE_DIGITS
            && (now.seconds.wrapping_sub(note.seconds) as u64) < SECONDS_BETWEEN_FULL_LOOKS
    });
    // Down to the millisecond, so that the digits cannot put it after a change that came later.
    let whole = |time: Time| time.nanoseconds - time.nanoseconds % MILLISECOND;
    let intact =
        holds_entries(index, root, note.map(|note| Time { nanoseconds: whole(note), ..note }));
    if intact && note.is_none() && index.entries.len() > ALWAYS_IN_FULL {
        let _ = root.set_modified(Time { nanoseconds: whole(now) + NOTE_DIGITS, ..now });
    }
    intact
}

/// Whether each entry is there with the right kind and none cut short, as at `looked_at`. A file
/// that has grown is the program's own doing, such as Python's bytecode.
fn holds_entries(index: &Index, root: Fd, looked_at: Option<Time>) -> bool {
    // By depth, for the directories above the present entry. The note itself changes the root.
    let mut unchanged = [false; limits::PATH / 2 + 2];
    let mut path = Vec::new();
    index.entries.iter().skip(1).all(|entry| {
        let depth = usize::from(entry.depth);
        if entry.kind != EntryKind::Directory && unchanged[depth - 1] {
            return true;
        }
        path.clear();
        index.append_path(&mut path, entry);
        let Ok(found) = root.status_of(&path) else { return false };
        unchanged[depth] = Some(found.changed) < looked_at;
        match entry.kind {
            EntryKind::Directory => found.kind() == Kind::Directory,
            EntryKind::Symlink => found.kind() == Kind::Symlink,
            _ => found.kind() == Kind::File && found.size >= entry.size,
        }
    })
}
