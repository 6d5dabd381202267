//! What an update adds, changes and removes, the same from `pack` and from the stub.

use alloc::vec::Vec;

use super::transaction::Updater;
use crate::format::index::{Entry, EntryKind};
use crate::format::update::Action;
use crate::message::Message;
use crate::os;
use crate::text::{append, append_decimal};

/// What an update does at a path.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Change {
    /// The old release has nothing there.
    Added,
    /// It has other contents, another mode or another kind.
    Changed,
    /// The new release has nothing there.
    Removed,
}

/// An entry of the new release, or of the old one if it is removed. Then it has no mode or time.
pub struct Changed<'a> {
    pub change: Change,
    pub entry: &'a Entry<'a>,
    pub path: &'a [u8],
}

/// Bytes of a listing that are gathered before they are printed.
const CHUNK: usize = 1 << 14;

/// The width of the column of sizes.
const SIZE_WIDTH: usize = 12;

impl Change {
    /// The word for it in a listing.
    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Removed => "removed",
        }
    }
}

impl Updater<'_> {
    /// Tells of the additions and changes, and then of the removals. A new time is no change.
    #[inline(never)]
    pub fn each_change(&self, visit: &mut dyn FnMut(Changed)) {
        let (tree, mut path) = (&self.update.old, Vec::new());
        for (index, is_new) in [(&self.new.index, true), (&self.old.index, false)] {
            for entry in index.below_root() {
                let change =
                    match is_new.then(|| tree.old_counterpart(entry).map(|old| tree.action(old))) {
                        Some(None) => Change::Added,
                        Some(Some(Action::Stays | Action::IsRead)) => continue,
                        Some(Some(_)) => Change::Changed,
                        None if tree.new_counterpart(entry).is_some() => continue,
                        None => Change::Removed,
                    };
                path.clear();
                index.append_path(&mut path, entry);
                visit(Changed { change, entry, path: &path });
            }
        }
    }

    /// How many entries are added, changed and removed.
    pub fn count_changes(&self) -> [u64; 3] {
        let mut counts = [0; 3];
        self.each_change(&mut |changed| counts[changed.change as usize] += 1);
        counts
    }

    /// Prints a line for each change: what it is, the size, and the path, with a slash for a directory.
    pub fn print_list(&self) -> os::Result<()> {
        let heading = if os::STDOUT.is_terminal() { "change          size path\n" } else { "" };
        let (mut lines, mut outcome) = (Some(Message::new(heading)), Ok(()));
        let (mut columns, mut size) = (Vec::new(), Vec::new());
        self.each_change(&mut |Changed { change, entry, path }| {
            let Some(earlier) = lines.take() else { return };
            columns.clear();
            size.clear();
            append(&mut columns, change.name().as_bytes());
            append_decimal(&mut size, entry.size);
            while columns.len() + size.len() < "changed".len() + SIZE_WIDTH {
                append(&mut columns, b" ");
            }
            let line = earlier.then("% % %").bytes(&columns).bytes(&size).name(path);
            let mut line = match entry.kind {
                EntryKind::Directory => line.then("/\n"),
                EntryKind::Symlink => line.then(" -> %\n").name(entry.target),
                _ => line.then("\n"),
            };
            if line.as_bytes().len() > CHUNK {
                outcome = line.print();
            }
            lines = outcome.is_ok().then_some(line);
        });
        lines.map_or(outcome, |mut lines| lines.print())
    }

    /// Adds to an archive's summary what it updates, and how much.
    pub fn with_changes(&self, summary: Message) -> Message {
        let [added, changed, removed] = self.count_changes();
        let lines = summary.then("updates: %\nchanges: % added, % changed, % removed\n");
        lines.name(self.update.release).number(added).number(changed).number(removed)
    }
}
