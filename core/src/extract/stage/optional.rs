//! The steps of staging that only some archives need: making links, and filling placeholders. Each is
//! a function pointer, so that a stub has its code only if its archive needs it.

use super::attributes::Loss;
use super::cursor::{Cursor, Order, for_each};
use super::plan::{Action, Links, OptionalSteps, Plan, Relocation};
use super::write::{as_clash, creation, finish_file, open, when_different};
use crate::extract::archive::{Filling, fill};
use crate::extract::journal::each_part;
use crate::format::index::{Entry, EntryKind};
use crate::message::Result;
use crate::os::{self, Access, Error};

impl OptionalSteps {
    pub const ALL: Self =
        Self { links: Some(Links::ENABLED), relocation: Some(Relocation::ENABLED) };
}

impl Links {
    pub const ENABLED: Self = Self { make: |plan| for_each(plan, Order::ParentsFirst, make_link) };
}

impl Relocation {
    pub const ENABLED: Self = Self { fill: fill_placeholders };
}

fn make_link(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    match entry.kind {
        EntryKind::HardLink => link_or_copy(plan, at, entry).map(|()| action),
        EntryKind::Symlink => make_symlink(plan, at, entry, action),
        _ => Ok(action),
    }
}

fn make_symlink(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    let (parent, name) = (at.parent(plan, entry)?, &*plan.name_on_disk(entry));
    let made = parent.make_symlink(name, entry.target).map_err(as_clash);
    if !plan.losses.tolerate(Loss::Symlinks, made)? {
        return Ok(Action::Skip);
    }
    plan.losses.tolerate(Loss::Times, parent.set_modified_of(name, entry.modified))?;
    let differs =
        action == Action::ReplaceIfSame && parent.read_symlink(entry.name)? != entry.target;
    if differs { when_different(plan) } else { Ok(action) }
}

#[inline(never)]
fn link_or_copy(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<()> {
    let (original, mut at_original) = (plan.entry(entry.original), Cursor::default());
    let linked = at_original.parent(plan, original)?.link(
        &plan.name_on_disk(original),
        at.parent(plan, entry)?,
        &plan.name_on_disk(entry),
    );
    if plan.losses.tolerate(Loss::HardLinks, linked.map_err(as_clash))? {
        return Ok(());
    }
    let copy = open(plan, at, entry, creation(original))?;
    let source = open(plan, &mut at_original, original, Access::Read)?;
    each_part(&source, &mut |bytes, offset| copy.write_all_at(bytes, offset))?;
    finish_file(plan, original, copy)
}

/// Writes the target's path into the staged files that have placeholders for it.
fn fill_placeholders(plan: &Plan) -> Result<()> {
    let (archive, mut at) = (plan.archive, Cursor::default());
    fill(Filling {
        index: &archive.index,
        name: archive.source.name,
        target_path: plan.root_path,
        warn: plan.options.warn,
        write: &mut |entry, offset, text| {
            let written = text.ok_or(Error::NAME_TOO_LONG).and_then(|text| {
                let file = open(plan, &mut at, entry, Access::Write)?;
                file.write_all_at(text, offset)?;
                finish_file(plan, entry, file)
            });
            written.map_err(|error| plan.failure(entry, error))
        },
    })
}
