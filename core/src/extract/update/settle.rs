//! The directories that an update works in, and what is left to do once it is committed.

use super::plan::{Side, Stepped, UpdatePlan, look};
use crate::extract::remove::remove_tree;
use crate::extract::stage::Action;
use crate::extract::stage::attributes::{Loss, OWNER_ALL, working_mode};
use crate::extract::stage::{Cursor, Order};
use crate::format::index::{Entry, EntryKind, ROOT};
use crate::format::update::Action as OldAction;
use crate::message::Result;
use crate::os::{self, Directory};

impl UpdatePlan<'_> {
    /// Whether a directory that stays takes the new release's mode. Otherwise it keeps the one that
    /// it has, which may be the user's choice. A killed run may have opened a read-only one.
    #[inline(never)]
    pub fn gives_mode(&self, new: &Entry) -> bool {
        let old = self.update.old.old_counterpart(new);
        old.is_some_and(|old| self.update.old.action(old) == OldAction::ChangesMode)
            || new.mode & OWNER_ALL != OWNER_ALL
    }

    /// Lets their owner write to the old directories, the target among them.
    pub fn open_root(&mut self) {
        self.old.actions[ROOT] = self.open_up(self.old.root, b".", self.root(Side::Old));
    }

    pub fn open_directories(&mut self) -> Result<()> {
        self.walk(Side::Old, Order::ParentsFirst, &mut |plans, at, old, action| {
            let is_worked_in =
                plans.successor(old).is_none() || !plans.update.old.action(old).goes();
            if old.kind == EntryKind::Directory && action == Action::Keep && is_worked_in {
                return Ok(plans.open_up(at.parent(&plans.old, old)?, old.name, old));
            }
            Ok(action)
        })
    }

    #[inline(never)]
    fn open_up(&self, parent: &Directory, name: &[u8], old: &Entry) -> Action {
        let Ok(found) = parent.status_of(name) else { return Action::Keep };
        let new = self.successor(old).filter(|new| self.gives_mode(new));
        let meanwhile = working_mode(found.mode, new.map_or(found.mode, |new| new.mode));
        // If this is refused, so is whatever needed it.
        let has_changed =
            meanwhile != found.mode && parent.set_directory_mode(name, meanwhile).is_ok();
        if has_changed { Action::Renew(found.mode) } else { Action::Keep }
    }

    /// After a failure, gives the directories the modes that they had.
    pub fn close_directories(&mut self) {
        let _ = self.walk(Side::Old, Order::ChildrenFirst, &mut |plans, at, old, action| {
            restore_mode(at.parent(&plans.old, old)?, old.name, action);
            Ok(action)
        });
    }

    pub fn close_root(&self) {
        restore_mode(self.old.root, b".", self.old.action(ROOT as u32));
    }

    /// Removes what was set aside, and gives what stays its time. The new release is whole by now,
    /// so it does all that it can.
    pub fn settle(&mut self) -> Result<()> {
        let removed = self.walk(Side::Old, Order::ChildrenFirst, &mut remove);
        removed.and(self.walk(Side::New, Order::ChildrenFirst, &mut renew))
    }

    pub fn settle_root(&self) {
        let root = self.root(Side::New);
        // One that was made up for several inputs stands for no directory.
        if root.name.is_empty() {
            self.close_root();
        } else {
            self.renew_directory(self.new.root, b".", root);
        }
    }

    #[inline(never)]
    fn renew_directory(&self, parent: &Directory, name: &[u8], new: &Entry) {
        self.note(Loss::Times, parent.set_modified_of(name, new.modified));
        if self.gives_mode(new) {
            self.note(Loss::Modes, parent.set_directory_mode(name, self.new.mode_of(new)));
        } else if let Some(old) = self.update.old.old_counterpart(new) {
            restore_mode(parent, name, self.old.action(old.number));
        }
    }

    fn note(&self, kind: Loss, outcome: os::Result<()>) {
        if outcome.is_err() {
            self.new.losses.note(kind);
        }
    }
}

#[inline(never)]
fn restore_mode(parent: &Directory, name: &[u8], action: Action) {
    if let Action::Renew(mode) = action {
        let _ = parent.set_directory_mode(name, mode);
    }
}

fn remove(plans: &UpdatePlan, at: &mut Cursor, old: &Entry, action: Action) -> Stepped {
    if matches!(action, Action::Skip | Action::Inside) || !plans.update.old.action(old).goes() {
        return Ok(action);
    }
    if old.kind == EntryKind::Directory {
        // Windows keeps a directory for as long as it is open.
        *at = Cursor::default();
    }
    let (parent, spare) = (at.parent(&plans.old, old)?, &*plans.old.spare_name(old));
    match (action, old.kind) {
        (Action::Replaced, EntryKind::Directory) => remove_tree(parent, spare),
        (Action::Replaced, _) => parent.remove_file(spare)?,
        (_, EntryKind::Directory) if parent.remove_directory(old.name).is_err() => {
            restore_mode(parent, old.name, action);
        }
        _ => {}
    }
    Ok(action)
}

fn renew(plans: &UpdatePlan, at: &mut Cursor, new: &Entry, action: Action) -> Stepped {
    if action == Action::Keep {
        plans.renew_directory(at.parent(&plans.new, new)?, new.name, new);
    } else if action == Action::Skip
        && plans.update.old.keeps(new)
        && let Some(found) = look(&plans.new, at, new, new.name)?
        && found.modified != new.modified
        // Another name may be outside the target, where nothing is to change.
        && found.names <= plans.names_of(new)
    {
        let parent = at.parent(&plans.new, new)?;
        plans.note(Loss::Times, parent.set_modified_of(new.name, new.modified));
    }
    Ok(action)
}
