//! Gives what is in a directory another name, or a second one.

use super::api::{DELETE, FILE_WRITE_ATTRIBUTES, FILE_WRITE_DATA, HANDLE, Information};
use super::directory::Directory;
use super::error::{Error, Result};
use super::lookup::{Opening, patiently};
use super::wide::each_unit;
use crate::os::status::Kind;

impl Directory {
    /// Gives the file `name` a second name.
    pub fn link(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.give_name(name, to, new, Information::Link, false)
    }

    /// Renames, and replaces whatever has the name `new`.
    pub fn rename_over(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.give_name(name, to, new, Information::Rename, true)
    }

    /// Renames, unless the name `new` is taken.
    pub fn rename(&self, name: &[u8], to: &Self, new: &[u8]) -> Result<()> {
        self.give_name(name, to, new, Information::Rename, false)
    }

    /// `new` is one name, in a directory that is open.
    #[inline(never)]
    fn give_name(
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
        // Asking to write refuses a link to a running program, which could not be removed again.
        let access = if matches!(class, Information::Link) {
            FILE_WRITE_DATA | FILE_WRITE_ATTRIBUTES
        } else {
            DELETE
        };
        let named = self.open_patiently(name, Opening::itself(access))?;
        // The newer way also replaces a file that is read-only, or that a scanner is reading.
        const REPLACE_IN_ANY_CASE: u32 = 0x43;
        if replaces
            && named
                .set(Information::RenameEx, &NewName { replaces: REPLACE_IN_ANY_CASE, ..record })
                .is_ok()
        {
            return Ok(());
        }
        // A directory is denied a new name while anything in it is open.
        let outcome =
            patiently(|error| matches!(error, Error::IN_USE | Error::ACCESS), &mut || {
                named.set(class, &record)
            });
        // Within one directory Windows documents a null root, and a share may take no other.
        if outcome.is_err_and(Error::is_unsupported) && self.raw() == to.raw() {
            return named.set(class, &NewName { root: 0, ..record }).or(outcome);
        }
        outcome
    }

    /// Windows cannot swap two names, so this only refuses an `other` that must stay. A running
    /// program could be renamed but then not removed, and a junction is where its maker wants it.
    #[inline(never)]
    pub fn exchange(&self, _: &[u8], other: &[u8]) -> Result<()> {
        Err(match self.status_of(other)?.kind {
            Kind::Symlink => Error::IS_A_LINK,
            _ => match self.open_patiently(other, Opening::itself(FILE_WRITE_DATA | DELETE)) {
                Err(Error::IN_USE) => Error::IN_USE,
                _ => Error::UNSUPPORTED,
            },
        })
    }
}
