//! Gives the staged entries their real names and sets aside what goes, or takes that back.
//!
//! An extraction swaps two names, after which nothing on the disk tells which is the new one. Here a
//! staged name only ever holds a new entry, and a spare name an old one, so that a later run can.

use super::plan::{Side, Stepped, UpdatePlan, look};
use crate::extract::remove::remove_tree;
use crate::extract::stage::Action;
use crate::extract::stage::{Cursor, Order};
use crate::format::index::{Entry, EntryKind};
use crate::message::Result;
use crate::os::Error;

impl UpdatePlan<'_> {
    pub fn commit(&mut self) -> Result<()> {
        self.walk(Side::New, Order::ParentsFirst, &mut give_name)?;
        self.walk(Side::Old, Order::ParentsFirst, &mut set_aside)
    }

    /// Leaves all new entries staged, and all old ones in place. If it fails, they can still be
    /// committed.
    pub fn undo_commit(&mut self) -> Result<()> {
        self.walk(Side::New, Order::ChildrenFirst, &mut take_name)?;
        self.walk(Side::Old, Order::ChildrenFirst, &mut put_back)
    }

    pub fn remove_staged(&mut self) {
        let _ = self.walk(Side::New, Order::ChildrenFirst, &mut |plans, at, new, action| {
            if action.is_staged() {
                remove_tree(at.parent(&plans.new, new)?, &plans.new.staged_name(new));
            }
            Ok(action)
        });
    }
}

fn give_name(plans: &UpdatePlan, at: &mut Cursor, new: &Entry, action: Action) -> Stepped {
    if !action.is_staged() {
        return Ok(action);
    }
    let is_taken = action == Action::Replace && look(&plans.new, at, new, new.name)?.is_some();
    let (parent, staged) = (at.parent(&plans.new, new)?, &*plans.new.staged_name(new));
    if let Some(old) = plans.update.old.old_counterpart(new).filter(|_| is_taken) {
        let spare = &*plans.old.spare_name(old);
        let _ = parent.remove_file(spare);
        // With a second link the name is never missing. But Windows can only move a running program.
        let are_files = old.kind != EntryKind::Directory && new.kind != EntryKind::Directory;
        if are_files && parent.link(new.name, parent, spare).is_ok() {
            if parent.rename_over(staged, parent, new.name).is_ok() {
                return Ok(Action::Added);
            }
            parent.remove_file(spare)?;
        }
        parent.rename(new.name, parent, spare)?;
    }
    parent.rename(staged, parent, new.name)?;
    Ok(Action::Added)
}

/// A file is not removed at once, so that a later failure can bring it back.
fn set_aside(plans: &UpdatePlan, at: &mut Cursor, old: &Entry, action: Action) -> Stepped {
    if !action.was_there() || !plans.update.old.action(old).goes() {
        return Ok(action);
    }
    match plans.successor(old) {
        // It is emptied in place, since it may hold the user's files too.
        None if old.kind == EntryKind::Directory => return Ok(action),
        Some(new) if plans.new.action(new.number) == Action::Added => {}
        // That includes one that gives way to a symlink which could not be made.
        _ => {
            let parent = at.parent(&plans.old, old)?;
            parent.rename(old.name, parent, &plans.old.spare_name(old))?;
        }
    }
    Ok(Action::Replaced)
}

fn take_name(plans: &UpdatePlan, at: &mut Cursor, new: &Entry, action: Action) -> Stepped {
    if action != Action::Added {
        return Ok(action);
    }
    let parent = at.parent(&plans.new, new)?;
    parent.rename(new.name, parent, &plans.new.staged_name(new))?;
    Ok(Action::Add)
}

fn put_back(plans: &UpdatePlan, at: &mut Cursor, old: &Entry, action: Action) -> Stepped {
    if matches!(action, Action::Skip | Action::Inside) || !plans.update.old.action(old).goes() {
        return Ok(action);
    }
    let (parent, spare) = (at.parent(&plans.old, old)?, &*plans.old.spare_name(old));
    match parent.rename_over(spare, parent, old.name) {
        // Between two links to one file a rename does nothing, and the spare one is left.
        Ok(()) => drop(parent.remove_file(spare)),
        Err(Error::NOT_FOUND) => {}
        Err(error) => return Err(error.into()),
    }
    Ok(action)
}
