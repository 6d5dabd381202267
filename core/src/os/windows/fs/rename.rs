//! Renames and hard links.

use alloc::vec::Vec;

use super::directory::Directory;
use super::lookup::{OpenOptions, open};
use super::retry::{LONG, Patience, SHORT, is_blocked};
use crate::os::status::Kind;
use crate::os::windows::api::{
    DELETE, FILE_WRITE_ATTRIBUTES, FILE_WRITE_DATA, HANDLE, Information,
};
use crate::os::windows::error::{Error, Result};
use crate::os::windows::wide::each_unit;
use crate::text::{append, fields};

impl Directory {
    /// Creates `new` as a hard link to the file `name`.
    pub fn link(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.set_name(name, to, new, Information::Link, false, &LONG)
    }

    /// Renames, and replaces whatever has the name `new`.
    pub fn rename_over(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.set_name(name, to, new, Information::Rename, true, &LONG)
    }

    /// Renames, but fails if `new` exists.
    pub fn rename(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.set_name(name, to, new, Information::Rename, false, &LONG)
    }

    /// As [`Self::rename`] within this directory. But Windows cannot rename a directory while any
    /// file below it is open. If that lasts, this moves the directory's entries one by one.
    pub fn rename_tree(&self, name: &[u8], new: &[u8]) -> Result<()> {
        self.move_tree(name, self, new)
    }

    #[inline(never)]
    fn move_tree(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        match self.set_name(name, to, new, Information::Rename, false, &SHORT) {
            Err(error) if is_blocked(error) => {}
            outcome => return outcome,
        }
        if self.status_of(name)?.kind == Kind::Directory {
            match self.move_in_pieces(name, to, new) {
                Err(error) if error.is_unsupported() => {}
                outcome => return outcome,
            }
        }
        self.rename(name, to, new)
    }

    /// After a failure, the entries are moved back.
    fn move_in_pieces(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        let (from, modified) = (self.enter(name)?, self.status_of(name)?.modified);
        to.make_directory(new, 0o777)?;
        let moved = to.enter(new).and_then(|into| {
            from.move_entries(&into).inspect_err(|_| _ = into.move_entries(&from))
        });
        drop(from);
        let _ = if moved.is_ok() { self.remove(name, &LONG) } else { to.remove(new, &LONG) };
        moved.map(|()| _ = to.set_modified_of(new, modified))
    }

    fn move_entries(&self, into: &Self) -> Result<()> {
        // A listing may skip names if the directory changes meanwhile.
        let mut names = Vec::new();
        self.open_directory(b".")?.each_name(&mut |name| {
            append(&mut names, name);
            append(&mut names, b"/");
        });
        fields(&names, b'/').try_for_each(|name| self.move_tree(name, into, name))
    }

    /// Whether a rename cannot replace the file, because a program runs from it or holds it.
    pub fn is_pinned(&self, name: &[u8]) -> bool {
        matches!(
            open(self.raw(), name, OpenOptions::no_follow(FILE_WRITE_DATA)),
            Err(Error::IN_USE)
        )
    }

    /// `new` must be a single component, and `to` an open directory.
    #[inline(never)]
    fn set_name(
        &self,
        name: &[u8],
        to: &Self,
        new: &[u8],
        class: Information,
        replaces: bool,
        patience: &Patience,
    ) -> Result<()> {
        #[repr(C)]
        struct NewName {
            replaces: u32,
            root: HANDLE,
            length: u32,
            units: [u16; 256],
        }
        let mut record =
            NewName { replaces: replaces.into(), root: to.raw(), length: 0, units: [0; _] };
        each_unit(new, &mut |unit| {
            record.units[record.length as usize / 2 % 256] = unit;
            record.length += 2;
        });
        let access =
            if matches!(class, Information::Link) { FILE_WRITE_ATTRIBUTES } else { DELETE };
        let named = self.open_within(patience, name, OpenOptions::no_follow(access))?;
        // `RenameEx` also replaces a file that is read-only, or that a virus scanner is reading.
        const REPLACE_IN_ANY_CASE: u32 = 0x43;
        let forceful = NewName { replaces: REPLACE_IN_ANY_CASE, ..record };
        let outcome = patience.retry(is_blocked, &mut || {
            let is_done = replaces && named.set(Information::RenameEx, &forceful).is_ok();
            if is_done { Ok(()) } else { named.set(class, &record) }
        });
        // For a rename within one directory Windows documents a null root, and a network share may
        // require it.
        if outcome.is_err_and(Error::is_unsupported) && self.raw() == to.raw() {
            return named.set(class, &NewName { root: 0, ..record }).or(outcome);
        }
        outcome
    }

    /// Windows cannot swap two entries, so this always fails. The error is "unsupported", unless
    /// `other` must not be replaced in any way. A junction was put there on purpose. A running program
    /// can be renamed but not removed, so it is refused unless the caller `moves_running` programs.
    #[inline(never)]
    pub fn exchange(&self, _: &[u8], other: &[u8], moves_running: bool) -> Result<()> {
        if self.status_of(other)?.kind == Kind::Symlink {
            return Err(Error::IS_A_LINK);
        }
        let access = if moves_running { DELETE } else { DELETE | FILE_WRITE_DATA };
        Err(match self.open_with_retries(other, OpenOptions::no_follow(access)) {
            Err(Error::IN_USE) => Error::IN_USE,
            _ => Error::UNSUPPORTED,
        })
    }
}
