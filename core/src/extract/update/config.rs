//! Configuration files. If the user has edited or removed one, it stays that way, and the release's
//! version goes to a *side file*, NAME.new.

use alloc::vec::Vec;

use super::hash::hash_files;
use super::plan::{Found, Side, UpdatePlan};
use crate::extract::stage::{Action, Cursor};
use crate::format::index::Entry;
use crate::message::Result;
use crate::os::{Error, Kind};
use crate::text::{append, append_decimal, join};

pub struct SideFile {
    /// The new entry that is written under this name.
    pub number: u32,
    pub name: &'static [u8],
    /// `Add`; or `Replace` if the name holds the old release's version; or `ReplaceIfSame` if it
    /// holds the new one.
    pub action: Action,
}

impl UpdatePlan<'_> {
    pub fn side_file(&self, new: &Entry) -> Option<&SideFile> {
        self.side_files.iter().find(|side_file| side_file.number == new.number)
    }

    pub(super) fn find_side_files(&mut self) -> Result<()> {
        for new in self
            .entries(Side::New)
            .iter()
            .filter(|new| self.update.details.new[new.number as usize].is_config)
        {
            let found = self.found(Side::New, new);
            let is_old = match self.predecessor(new) {
                Some(old) => self.found(Side::Old, old) == Found::Same,
                None => found == Found::Missing,
            };
            if !is_old && !matches!(found, Found::Same | Found::Hidden) {
                let side_file = self.choose_side_file(new)?;
                self.side_files.push(side_file);
            }
        }
        Ok(())
    }

    /// Takes the first of NAME.new, NAME.new.1 and so on that holds nothing of the user's.
    fn choose_side_file(&self, new: &Entry) -> Result<SideFile> {
        let mut count = 0;
        loop {
            let mut name: Vec<u8> = join(&[new.name, b".new"]);
            if count > 0 {
                append(&mut name, b".");
                append_decimal(&mut name, count);
            }
            let name = &*name.leak();
            let is_in_release = |side| {
                let parent = if side == Side::New {
                    Some(new.parent)
                } else {
                    self.predecessor(self.new.entry(new.parent)).map(|it| it.number)
                };
                self.entries(side).iter().any(|it| Some(it.parent) == parent && it.name == name)
            };
            if !is_in_release(Side::New)
                && !is_in_release(Side::Old)
                && let Some(action) = self.action_for_side_file(new, name)?
            {
                return Ok(SideFile { number: new.number, name, action });
            }
            count += 1;
        }
    }

    fn action_for_side_file(&self, new: &Entry, name: &[u8]) -> Result<Option<Action>> {
        let status =
            Cursor::default().parent(&self.new, new).and_then(|parent| parent.status_of(name));
        let size = match status {
            Ok(status) if status.kind == Kind::File => status.size,
            Ok(_) => return Ok(None),
            Err(Error::NOT_FOUND) => return Ok(Some(Action::Add)),
            Err(error) => return Err(self.failure(Side::New, new, error)),
        };
        let (_, outcomes) = hash_files(&self.new, &[Entry { name, size, ..*new }])?;
        let Some(Ok(digest)) = outcomes.first() else { return Ok(None) };
        let old = self.predecessor(new).filter(|old| self.detail(Side::Old, old).is_config);
        Ok(if size == new.size && self.matches(Side::New, new, digest) {
            Some(Action::ReplaceIfSame)
        } else {
            old.filter(|old| self.matches(Side::Old, old, digest)).map(|_| Action::Replace)
        })
    }
}
