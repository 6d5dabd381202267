//! Finds what is in the way, before anything is written.

use super::options::Overwrite;
use super::stage::Cursor;
use super::stage::attributes::working_mode;
use super::stage::{Action, Plan};
use crate::format::index::{Entry, EntryKind};
use crate::os::{self, Error, Kind};
use crate::platform::LOCKS_DIRECTORIES;

/// Decides what is to become of an entry.
pub fn survey(plan: &Plan, cursor: &mut Cursor, entry: &Entry, _: Action) -> os::Result<Action> {
    if !entry.is_wanted {
        return Ok(Action::Skip);
    }
    // Where a scanner can block a rename, none is made without need.
    if !plan.action(entry.parent).was_there() || LOCKS_DIRECTORIES && plan.options.is_scratch {
        return Ok(Action::Inside);
    }
    let parent = cursor.parent(plan, entry)?;
    let found = match parent.status_of(entry.name) {
        Err(Error::NOT_FOUND) => return Ok(Action::Add),
        found => found?,
    };
    let overwrite = match plan.options.overwrite {
        // The killed run may have put it there.
        Overwrite::Nothing if plan.is_resuming => Overwrite::Identical,
        overwrite => overwrite,
    };
    let is_directory = entry.kind == EntryKind::Directory;
    if overwrite == Overwrite::FilesAsTar && is_directory && parent.follow(entry.name).is_ok() {
        return Ok(Action::Keep);
    }
    if found.kind == Kind::Directory && is_directory {
        let is_renewed = match overwrite {
            Overwrite::Nothing | Overwrite::FilesAsTar => false,
            Overwrite::Identical => found.mode == plan.mode_of(entry),
            Overwrite::Files | Overwrite::Everything => true,
        };
        if !is_renewed {
            return Ok(Action::Keep);
        }
        let meanwhile = working_mode(found.mode, entry.mode);
        if meanwhile != found.mode {
            // If this is refused, so is whatever needed it.
            let _ = parent.set_directory_mode(entry.name, meanwhile);
        }
        return Ok(Action::Renew(found.mode));
    }
    let own_kind = if entry.kind == EntryKind::Symlink { Kind::Symlink } else { Kind::File };
    let may_be_same = !is_directory && found.kind == own_kind && found.size == entry.size;
    match overwrite {
        Overwrite::Everything => Ok(Action::Replace),
        _ if found.kind == Kind::Directory => Err(Error::IS_DIRECTORY),
        Overwrite::Files if plan.compares_replaced && may_be_same => Ok(Action::ReplaceIfSame),
        Overwrite::Files | Overwrite::FilesAsTar => Ok(Action::Replace),
        Overwrite::Identical if may_be_same => Ok(Action::ReplaceIfSame),
        _ => Err(Error::EXISTS),
    }
}
