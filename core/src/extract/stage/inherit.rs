//! Passes what an administrator has set on a file to the staged file that replaces it: the owner,
//! the mode, and extended attributes such as ACLs and capabilities.
//!
//! A staged file gets its setuid and setgid bits only here, once it has its final owner.

use super::attributes::Loss;
use super::cursor::Cursor;
use super::plan::{Action, Plan};
use crate::extract::options::Overwrite;
use crate::format::index::{Entry, EntryKind};
use crate::os::{self, File, Handle, Kind, SETGID, SETUID, STICKY, Status};
use crate::text::write_digits;

/// The step for an extraction. It does not know the mode that the old file was packed with, so the
/// archive's mode wins.
pub fn after_extraction(
    plan: &Plan,
    at: &mut Cursor,
    entry: &Entry,
    action: Action,
) -> os::Result<Action> {
    let inherits = matches!(plan.options.overwrite, Overwrite::Files | Overwrite::Identical);
    finish(plan, at, entry, inherits && action.replaces(), &|_| None).map(|()| action)
}

/// Gives a staged entry its final owner, mode and attributes. `merge` turns the old file's mode
/// into the new one, if it can tell the administrator's changes from those of the release.
#[inline(never)]
pub fn finish(
    plan: &Plan,
    at: &mut Cursor,
    entry: &Entry,
    inherits: bool,
    merge: &dyn Fn(u16) -> Option<u16>,
) -> os::Result<()> {
    let mode = plan.mode_of(entry);
    let has_special_bits = entry.kind == EntryKind::File && mode & (SETUID | SETGID) != 0;
    if entry.kind == EntryKind::Directory || !inherits && !has_special_bits {
        return Ok(());
    }
    let parent = at.parent(plan, entry)?;
    let staged = parent.open_metadata(&plan.name_on_disk(entry))?;
    let own = Settings::of(&staged)?;
    // The kind is checked first, because opening a device can have effects.
    let inherits = inherits && parent.status_of(entry.name).is_ok_and(|old| old.kind == own.kind);
    let old = if inherits { parent.open_metadata(entry.name).ok() } else { None };
    match old.as_ref().and_then(|file| Some((file, Settings::of(file).ok()?))) {
        Some((file, old)) => {
            // In a directory such as /tmp, anyone could have put a file there in order to become the
            // owner of ours.
            let is_trusted = old.owner == own.owner || Settings::of(parent)?.mode & STICKY == 0;
            let merged = merge(old.mode).filter(|_| is_trusted);
            let mode = merged.unwrap_or(mode | old.mode & entry.mode & (SETUID | SETGID));
            let heir = Heir { plan, entry, staged: &staged };
            // A hard link shares all this with its first name, which has been finished already.
            if entry.kind != EntryKind::HardLink {
                heir.take_over(is_trusted.then_some(file), old, own, mode)?;
            }
            heir.note_differences(old, merged)?;
        }
        _ if has_special_bits => drop(plan.losses.tolerate(Loss::Modes, staged.set_mode(mode))?),
        _ => {}
    }
    staged.close()
}

/// The part of a file's status that is passed on.
#[derive(Clone, Copy)]
struct Settings {
    kind: Kind,
    mode: u16,
    owner: u32,
    group: u32,
}

impl Settings {
    #[inline(never)]
    fn of(file: &Handle) -> os::Result<Self> {
        file.status().map(|Status { kind, mode, owner, group, .. }| Self {
            kind,
            mode,
            owner,
            group,
        })
    }

    fn has_owner_of(self, other: Self) -> bool {
        (self.owner, self.group) == (other.owner, other.group)
    }
}

/// A staged entry that replaces a file.
struct Heir<'a> {
    plan: &'a Plan<'a>,
    entry: &'a Entry<'a>,
    staged: &'a File,
}

impl Heir<'_> {
    /// The owner comes first, because changing it removes capabilities and the setuid bit. Without
    /// `old_file`, only the mode is set.
    fn take_over(
        &self,
        old_file: Option<&File>,
        old: Settings,
        own: Settings,
        mut mode: u16,
    ) -> os::Result<()> {
        if old_file.is_some() && !own.has_owner_of(old) {
            give_away(self.entry, self.staged, old.owner, old.group);
        }
        if old.kind == Kind::Symlink {
            return Ok(());
        }
        if let Some(old_file) = old_file {
            self.staged.copy_attributes(old_file, &mut |name| self.note("attribute ", name));
        }
        if mode & (SETUID | SETGID) != 0 && !Settings::of(self.staged)?.has_owner_of(old) {
            // These bits would now lend someone else's rights.
            mode &= !(SETUID | SETGID);
        }
        self.plan.losses.tolerate(Loss::Modes, self.staged.set_mode(mode)).map(drop)
    }

    fn note_differences(&self, old: Settings, merged_mode: Option<u16>) -> os::Result<()> {
        let own = Settings::of(self.staged)?;
        if !own.has_owner_of(old) {
            self.note("owner or group", b"");
        }
        if own.mode != old.mode && Some(own.mode) != merged_mode {
            let mut digits = [0; 4];
            write_digits(&mut digits, old.mode.into(), 8);
            self.note("mode ", &digits);
        }
        Ok(())
    }

    #[inline(never)]
    fn note(&self, what: &str, detail: &[u8]) {
        self.plan.losses.note_dropped(&self.plan.archive.index, self.entry, what, detail);
    }
}

/// Changes the owner of what this run has staged for `entry`, as far as the user may.
///
/// The modification time proves that the file is the staged one. The owner of the directory could
/// have put one of root's files under the temporary name, but could not have set that file's time.
#[inline(never)]
pub fn give_away(entry: &Entry, staged: &File, owner: u32, group: u32) {
    if staged
        .status()
        .is_ok_and(|it| it.kind != Kind::File || it.modified.seconds == entry.modified.seconds)
    {
        staged.try_set_owner(owner, group);
    }
}
