//! Tells whether the target is the new release already.

use super::plan::{DIFFERS, Side, Stepped, UpdatePlan, is_that_symlink, kind_of, look};
use crate::extract::stage::Action;
use crate::extract::stage::{Cursor, Order};
use crate::format::index::{Entry, EntryKind};
use crate::os::Kind;

#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// For a target that may be the old release too, since not every update changes a file's bytes.
    Exact,
    /// Passes over what some file systems cannot keep: modes, times and links.
    Contents,
}

impl UpdatePlan<'_> {
    #[inline(never)]
    pub fn is_current(&mut self, strictness: Strictness) -> bool {
        let update = self.update;
        self.new.actions.fill(Action::Keep);
        self.old.actions.fill(Action::Keep);
        let mut is_there =
            |plans: &UpdatePlan, at: &mut Cursor, new: &Entry, _| find(plans, at, new, strictness);
        self.walk(Side::New, Order::ParentsFirst, &mut is_there).is_ok()
            && self.walk(Side::Old, Order::ParentsFirst, &mut miss).is_ok()
            && (self.hash_files(Side::New, &|new| update.writes(new)))
                .is_ok_and(|hash| hash == update.new_hash)
    }
}

fn find(plans: &UpdatePlan, at: &mut Cursor, new: &Entry, strictness: Strictness) -> Stepped {
    let (plan, is_kept) = (&plans.new, plans.update.old.keeps(new));
    let Some(found) = look(plan, at, new, new.name)? else {
        let may_lack = new.kind == EntryKind::Symlink && strictness == Strictness::Contents;
        return if may_lack { Ok(Action::Keep) } else { Err(DIFFERS) };
    };
    let has_contents = found.kind == kind_of(new)
        && match new.kind {
            _ if is_kept => true,
            EntryKind::File => found.size == new.size,
            EntryKind::Symlink => is_that_symlink(plan, at, new),
            EntryKind::Directory | EntryKind::HardLink => true,
        };
    let mut is_exact = || {
        let has_mode = match new.kind {
            EntryKind::Symlink => true,
            EntryKind::Directory => !plans.gives_mode(new) || found.mode == plan.mode_of(new),
            _ => is_kept || found.mode == plan.mode_of(new),
        };
        let original = plan.entry(new.original);
        let has_links = match new.kind {
            _ if is_kept => true,
            EntryKind::File => found.names == plans.names_of(new),
            EntryKind::HardLink => look(plan, at, original, original.name)
                .is_ok_and(|it| it.is_some_and(|original| original.identity == found.identity)),
            _ => true,
        };
        has_mode && has_links && found.modified == new.modified
    };
    let is_current = has_contents && (strictness == Strictness::Contents || is_exact());
    if is_current { Ok(Action::Keep) } else { Err(DIFFERS) }
}

/// Fails for an entry that is to be removed, and is there.
fn miss(plans: &UpdatePlan, at: &mut Cursor, old: &Entry, _: Action) -> Stepped {
    if plans.old.action(old.parent) == Action::Skip {
        return Ok(Action::Skip);
    }
    if plans.successor(old).is_some() {
        return Ok(if plans.update.old.action(old).goes() { Action::Skip } else { Action::Keep });
    }
    match look(&plans.old, at, old, old.name)? {
        None => Ok(Action::Skip),
        // A directory stays for the files that the user has added, but not without any.
        Some(found) if found.kind == Kind::Directory && old.kind == EntryKind::Directory => {
            let mut is_empty = true;
            let directory = at.parent(&plans.old, old)?.open_directory(old.name)?;
            directory.each_name(&mut |_| is_empty = false);
            if is_empty { Err(DIFFERS) } else { Ok(Action::Keep) }
        }
        Some(_) => Err(DIFFERS),
    }
}
