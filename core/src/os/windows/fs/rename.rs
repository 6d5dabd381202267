//! Renames and hard links.

use super::directory::Directory;
use super::lookup::{OpenOptions, with_retries};
use crate::os::status::Kind;
use crate::os::windows::api::{
    DELETE, FILE_WRITE_ATTRIBUTES, FILE_WRITE_DATA, HANDLE, Information,
};
use crate::os::windows::error::{Error, Result};
use crate::os::windows::wide::each_unit;

impl Directory {
    /// Creates `new` as a hard link to the file `name`.
    pub fn link(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.set_name(name, to, new, Information::Link, false)
    }

    /// Renames, and replaces whatever has the name `new`.
    pub fn rename_over(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.set_name(name, to, new, Information::Rename, true)
    }

    /// Renames, but fails if `new` exists.
    pub fn rename(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.set_name(name, to, new, Information::Rename, false)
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
        // Asking for write access fails on a running program. A link to that program could not be
        // removed again.
        let access = if matches!(class, Information::Link) {
            FILE_WRITE_DATA | FILE_WRITE_ATTRIBUTES
        } else {
            DELETE
        };
        let named = self.open_with_retries(name, OpenOptions::no_follow(access))?;
        // `RenameEx` also replaces a file that is read-only, or that a virus scanner is reading.
        const REPLACE_IN_ANY_CASE: u32 = 0x43;
        if replaces
            && named
                .set(Information::RenameEx, &NewName { replaces: REPLACE_IN_ANY_CASE, ..record })
                .is_ok()
        {
            return Ok(());
        }
        // A directory cannot be renamed while any file in it is open.
        let outcome =
            with_retries(|error| matches!(error, Error::IN_USE | Error::ACCESS), &mut || {
                named.set(class, &record)
            });
        // For a rename within one directory Windows documents a null root, and a network share may
        // require it.
        if outcome.is_err_and(Error::is_unsupported) && self.raw() == to.raw() {
            return named.set(class, &NewName { root: 0, ..record }).or(outcome);
        }
        outcome
    }

    /// Windows cannot swap two entries, so this always fails. The error is "unsupported", unless
    /// `other` must not be replaced in any way: a running program could be renamed but then not
    /// removed, and a junction was put there on purpose.
    #[inline(never)]
    pub fn exchange(&self, _: &[u8], other: &[u8]) -> Result<()> {
        Err(match self.status_of(other)?.kind {
            Kind::Symlink => Error::IS_A_LINK,
            _ => match self
                .open_with_retries(other, OpenOptions::no_follow(FILE_WRITE_DATA | DELETE))
            {
                Err(Error::IN_USE) => Error::IN_USE,
                _ => Error::UNSUPPORTED,
            },
        })
    }
}
