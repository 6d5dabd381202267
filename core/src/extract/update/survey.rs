//! Makes sure that the target is the old release, or what a killed run has left of it, and decides
//! on an action for each entry. It changes nothing.

use alloc::vec;

use super::plan::{
    DIFFERS, Fault, IN_THE_WAY, MISSING, Side, Stepped, UpdatePlan, is_that_symlink, kind_of, look,
};
use crate::extract::stage::Action;
use crate::extract::stage::{Cursor, Order};
use crate::format::index::{Entry, EntryKind};
use crate::format::update::Action as OldAction;
use crate::message::{Message, Result};
use crate::os::Kind;

/// How far a run has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// The old release is whole.
    Staging = 0,
    /// Each new entry is there, under its temporary name or its real one.
    Committing = 1,
    /// The new release is whole.
    Settling = 2,
}

impl UpdatePlan<'_> {
    #[inline(never)]
    pub fn survey(&mut self, phase: Phase) -> Result<()> {
        if phase != Phase::Staging {
            self.walk(Side::New, Order::ParentsFirst, &mut find_left_new)?;
        }
        self.survey_old(phase)?;
        if phase == Phase::Staging {
            self.walk(Side::New, Order::ParentsFirst, &mut make_way)?;
        }
        let update = self.update;
        let is_hashed = |old: &Entry| match update.old.action(old) {
            OldAction::IsRead => phase == Phase::Staging,
            action => action.is_hashed() && self.old.action(old.number) != Action::Skip,
        };
        let (is_right, why) = match phase {
            Phase::Staging => {
                let hash = self.hash_files(Side::Old, &is_hashed)?;
                (hash == update.old_hash, "one of its files has been changed")
            }
            Phase::Committing => {
                self.hash_files(Side::Old, &|old| is_hashed(old) && self.is_in_place(old))?;
                let hash = self.hash_files(Side::New, &|new| update.writes(new))?;
                (hash == update.new_hash, "the files of an interrupted run have been changed")
            }
            Phase::Settling => return Ok(()),
        };
        let refusal = Message::new("cannot update \"%\": %").name(self.new.root_path).text(why);
        if is_right { Ok(()) } else { Err(self.with_release(refusal)) }
    }

    /// Whether an old entry that was found has its own name still.
    fn is_in_place(&self, old: &Entry) -> bool {
        self.old.action(old.number) != Action::Replaced
    }

    fn survey_old(&mut self, phase: Phase) -> Result<()> {
        // How many of its old entries each directory still holds.
        let mut present = vec![0u32; self.old.actions.len()];
        self.walk(Side::Old, Order::ParentsFirst, &mut |plans, at, old, _| {
            let action = find_old(plans, at, old, phase)?;
            present[old.parent as usize] += u32::from(action != Action::Skip);
            Ok(action)
        })?;
        self.walk(Side::Old, Order::ParentsFirst, &mut |plans, at, old, action| {
            let gives_way = plans.update.old.action(old).goes() && plans.successor(old).is_some();
            let goes_whole = action == Action::Inside || action == Action::Keep && gives_way;
            if old.kind == EntryKind::Directory && goes_whole {
                let mut names = 0;
                at.parent(&plans.old, old)?
                    .open_directory(old.name)?
                    .each_name(&mut |_| names += 1);
                if names != present[old.number as usize] {
                    return Err(Fault::Mismatch("it is to go, and holds files of your own"));
                }
            }
            Ok(action)
        })
    }
}

fn find_old(plans: &UpdatePlan, at: &mut Cursor, old: &Entry, phase: Phase) -> Stepped {
    let (plan, tree) = (&plans.old, &plans.update.old);
    let (action, parent) = (tree.action(old), plan.entry(old.parent));
    let is_resuming = phase != Phase::Staging;
    if matches!(plan.action(parent.number), Action::Skip | Action::Replaced) {
        return Ok(Action::Skip);
    }
    if is_resuming && action.goes() {
        let successor = plans.successor(old).map(|new| plans.new.action(new.number));
        let is_aside = look(plan, at, old, &plan.spare_name(old))?.is_some();
        let is_done = phase == Phase::Settling && old.kind != EntryKind::Directory;
        match successor {
            // A second link may have been made, and then the first still counts.
            Some(Action::Replace) if look(plan, at, old, old.name)?.is_some() => {}
            _ if is_aside => return Ok(Action::Replaced),
            Some(Action::Added | Action::Keep) => return Ok(Action::Skip),
            _ if is_done => return Ok(Action::Skip),
            _ => {}
        }
    }
    let found = match look(plan, at, old, old.name)? {
        Some(found) => found,
        // Windows and some file systems never had it.
        None if old.kind == EntryKind::Symlink || is_resuming => return Ok(Action::Skip),
        None => return Err(MISSING),
    };
    let is_same = found.kind == kind_of(old)
        && match action {
            OldAction::IsRead if is_resuming => true,
            OldAction::SymlinkGoes => is_that_symlink(plan, at, old),
            _ => !action.is_hashed() || found.size == old.size,
        };
    let goes_with_parent = plan.action(parent.number) == Action::Inside
        || tree.action(parent).goes() && plans.successor(parent).is_some();
    match is_same {
        false if phase == Phase::Settling => Ok(Action::Skip),
        false => Err(DIFFERS),
        true if goes_with_parent => Ok(Action::Inside),
        true => Ok(Action::Keep),
    }
}

/// What to do about a new entry, once the old ones have been found.
fn make_way(plans: &UpdatePlan, at: &mut Cursor, new: &Entry, _: Action) -> Stepped {
    if !plans.new.action(new.parent).was_there() {
        return Ok(Action::Inside);
    }
    let is_directory = new.kind == EntryKind::Directory;
    match plans.update.old.old_counterpart(new) {
        Some(old) if plans.old.action(old.number) == Action::Skip => Ok(Action::Add),
        Some(old) if plans.update.old.action(old).goes() => Ok(Action::Replace),
        Some(_) => Ok(if is_directory { Action::Keep } else { Action::Skip }),
        None => match look(&plans.new, at, new, new.name)? {
            None => Ok(Action::Add),
            Some(found) if is_directory && found.kind == Kind::Directory => Ok(Action::Keep),
            Some(_) => Err(IN_THE_WAY),
        },
    }
}

/// How far a killed run has come with a new entry.
fn find_left_new(plans: &UpdatePlan, at: &mut Cursor, new: &Entry, _: Action) -> Stepped {
    let (plan, tree) = (&plans.new, &plans.update.old);
    match plan.action(new.parent) {
        Action::Keep => {}
        Action::Skip => return Ok(Action::Skip),
        _ => return Ok(Action::Inside),
    }
    if look(plan, at, new, &plan.staged_name(new))?.is_some() {
        let replaces = tree.old_counterpart(new).is_some() && !tree.keeps(new);
        return Ok(if replaces { Action::Replace } else { Action::Add });
    }
    let is_there = look(plan, at, new, new.name)?.is_some_and(|found| found.kind == kind_of(new));
    Ok(match new.kind {
        EntryKind::Directory if is_there => Action::Keep,
        EntryKind::Symlink if !is_that_symlink(plan, at, new) => Action::Skip,
        _ if is_there && !tree.keeps(new) => Action::Added,
        _ => Action::Skip,
    })
}
