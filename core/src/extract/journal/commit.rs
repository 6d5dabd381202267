//! Makes the journal's renames, takes them back, and removes the temporary names.
//!
//! A file that is replaced or removed keeps a temporary name until all renames have been made. Up to
//! then, each rename can be undone.

use self::Which::{Real, Spare, Temporary};
use super::{Change, Journal, OnError, Record};
use crate::extract::remove::remove_tree;
use crate::message::Result;
use crate::os::{self, Directory, Error, Kind};

impl Journal<'_> {
    /// Makes the renames, in the order of the records. It stops at the first one that fails.
    #[inline(never)]
    pub fn commit(&mut self) -> Result<()> {
        let (moves_running, names_may_clash) = (self.moves_running_programs, self.names_may_clash);
        self.walk(OnError::Stop, Change::is_rename, &mut |record, parent, name| {
            toggle(record, parent, name, moves_running).map_err(|error| match error {
                Error::EXISTS if names_may_clash => Error::NAME_CLASH,
                _ => error.for_new_name(),
            })
        })
    }

    /// Takes back the renames that have been made.
    #[inline(never)]
    pub fn undo(&mut self) -> Result<()> {
        self.walk(OnError::Continue, Change::is_rename, &mut |record, parent, name| {
            if record.is_done { toggle(record, parent, name, true) } else { Ok(()) }
        })
    }

    /// Removes whatever has a temporary name. What cannot be removed is left for a later run.
    #[inline(never)]
    pub fn discard(&mut self) -> Result<()> {
        let has_temporary_name = |change: Change| change.is_rename() || change == Change::Discard;
        self.walk(OnError::Continue, has_temporary_name, &mut |record, parent, _| {
            let temporary = &*record.temporary_name();
            let outcome = match (record.change, record.is_done) {
                (Change::Add, true) => Ok(()),
                (change, is_done) => match parent.remove_file(temporary) {
                    // A directory that has appeared since the survey is not ours to remove.
                    Err(Error::IS_DIRECTORY) if change != Change::Replace || !is_done => {
                        remove_tree(parent, temporary);
                        parent.remove_directory(temporary)
                    }
                    outcome => outcome,
                },
            };
            let outcome = outcome
                .or_else(|error| if error == Error::NOT_FOUND { Ok(()) } else { Err(error) });
            let is_stuck = !matches!(outcome, Ok(()) | Err(Error::IS_DIRECTORY));
            (record.change, record.is_done) =
                (if is_stuck { Change::Discard } else { Change::None }, false);
            outcome
        })
    }
}

/// Makes a record's rename, or takes it back if it has been made. After an error nothing has changed.
#[inline(never)]
fn toggle(
    record: &mut Record,
    parent: &Directory,
    name: &[u8],
    moves_running: bool,
) -> os::Result<()> {
    let (temporary, spare) = (record.temporary_name(), record.spare_name());
    let names = Names { parent, names: [name, &temporary, &spare] };
    match (record.change, record.is_done) {
        (Change::Add, false) | (Change::Remove, true) => names.rename(Temporary, Real)?,
        (Change::Add, true) | (Change::Remove, false) => names.rename(Real, Temporary)?,
        _ => match parent.exchange(&temporary, name, moves_running) {
            Err(error) if error.is_unsupported() => names.swap_in_steps()?,
            outcome => outcome?,
        },
    }
    record.is_done = !record.is_done;
    Ok(())
}

/// If a run was killed while it swapped two names in steps, gives the spare name's file a name that
/// is free. If both are taken, the spare name is only a second link.
pub(super) fn finish_swap(record: &mut Record, parent: &Directory, name: &[u8]) -> os::Result<()> {
    let (temporary, spare) = (record.temporary_name(), record.spare_name());
    let names = Names { parent, names: [name, &temporary, &spare] };
    if parent.status_of(&spare).is_err() {
        return Ok(());
    }
    for free in [Real, Temporary] {
        match names.rename(Spare, free) {
            Err(Error::EXISTS) => {}
            outcome => return outcome,
        }
    }
    parent.remove_file(&spare)
}

/// The three names of a record in its directory.
struct Names<'a> {
    parent: &'a Directory,
    names: [&'a [u8]; 3],
}

#[derive(Clone, Copy)]
enum Which {
    Real,
    Temporary,
    Spare,
}

impl Names<'_> {
    /// Fails if `to` is taken.
    #[inline(never)]
    fn rename(&self, from: Which, to: Which) -> os::Result<()> {
        self.parent.rename_tree(self.names[from as usize], self.names[to as usize])
    }

    #[inline(never)]
    fn rename_over(&self, from: Which, to: Which) -> os::Result<()> {
        self.parent.rename_over(self.names[from as usize], self.parent, self.names[to as usize])
    }

    /// Swaps the real and the temporary name, where the file system cannot do that in one step.
    fn swap_in_steps(&self) -> os::Result<()> {
        let (parent, [real, temporary, spare]) = (self.parent, self.names);
        // With a second link the real name is never missing, but no directory can be renamed over it.
        if parent.status_of(temporary)?.kind == Kind::Directory
            || parent.is_pinned(real)
            || parent.link(real, parent, spare).is_err()
        {
            self.rename_over(Real, Spare)?;
        }
        if let Err(error) = self.rename_over(Temporary, Real) {
            // Between two links to one file a rename does nothing, and the spare link is left.
            self.rename_over(Spare, Real)?;
            let _ = parent.remove_file(spare);
            return Err(error);
        }
        self.rename_over(Spare, Temporary).inspect_err(|_| {
            let _ = self.rename_over(Real, Temporary).and_then(|()| self.rename_over(Spare, Real));
        })
    }
}
