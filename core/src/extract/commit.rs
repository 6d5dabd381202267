//! Gives the staged entries their real names, or takes that back.
//!
//! A replaced file changes places with its successor, and is removed only once every entry has its
//! name. Until then each rename can be undone.

use super::options::Overwrite;
use super::remove::remove_tree;
use super::stage::Cursor;
use super::stage::attributes::{Loss, working_mode};
use super::stage::write::finish_directory;
use super::stage::{Action, Plan};
use crate::format::index::{Entry, EntryKind};
use crate::os::{self, Directory};

pub fn commit(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    if !action.is_staged() {
        return Ok(action);
    }
    let parent = at.parent(plan, entry)?;
    if action == Action::Add {
        parent.rename(&plan.staged_name(entry), parent, entry.name).map(|()| Action::Added)
    } else {
        swap(plan, parent, entry).map(|()| Action::Replaced)
    }
}

/// After a success: removes what was replaced, and finishes the directories that were there.
pub fn settle(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    match action {
        Action::Replaced if plan.options.overwrite == Overwrite::Everything => {
            remove_tree(at.parent(plan, entry)?, &plan.staged_name(entry));
        }
        // A directory that has appeared there since the survey is not ours to remove.
        Action::Replaced => at.parent(plan, entry)?.remove_file(&plan.staged_name(entry))?,
        Action::Renew(_) if finish_directory(plan, at, entry).is_err() => {
            plan.losses.note(Loss::Modes);
        }
        _ => {}
    }
    Ok(action)
}

/// After a failure at any point: puts back what was there, and removes what is ours.
pub fn roll_back(
    plan: &Plan,
    at: &mut Cursor,
    entry: &Entry,
    action: Action,
) -> os::Result<Action> {
    if matches!(action, Action::Keep | Action::Inside) {
        return Ok(action);
    }
    let (parent, staged) = (at.parent(plan, entry)?, plan.staged_name(entry));
    match action {
        Action::Renew(mode) => {
            if mode != working_mode(mode, entry.mode) {
                let _ = parent.set_directory_mode(entry.name, mode);
            }
            return Ok(Action::Keep);
        }
        // If this fails the old file stays, under the temporary name.
        Action::Replaced => swap(plan, parent, entry)?,
        Action::Added => remove_tree(parent, entry.name),
        _ => {}
    }
    remove_tree(parent, &staged);
    Ok(Action::Skip)
}

/// Swaps the entry's real name and its temporary one.
#[inline(never)]
fn swap(plan: &Plan, parent: &Directory, entry: &Entry) -> os::Result<()> {
    let (staged, spare) = (&*plan.staged_name(entry), &*plan.spare_name(entry));
    match parent.exchange(staged, entry.name) {
        Err(error) if error.is_unsupported() => {}
        outcome => return outcome,
    }
    // With a second link the real name is never missing, but no directory can be renamed over it.
    let rename = |from, to| parent.rename_over(from, parent, to);
    if entry.kind == EntryKind::Directory || parent.link(entry.name, parent, spare).is_err() {
        rename(entry.name, spare)?;
    }
    if let Err(error) = rename(staged, entry.name) {
        // Between two links to one file a rename does nothing, and the spare one is left.
        rename(spare, entry.name)?;
        let _ = parent.remove_file(spare);
        return Err(error);
    }
    rename(spare, staged).inspect_err(|_| {
        // The caller takes an error to mean that nothing has changed.
        let _ = rename(entry.name, staged).and_then(|()| rename(spare, entry.name));
    })
}
