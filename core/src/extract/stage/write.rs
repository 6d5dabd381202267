//! Writes the new entries where nothing will look for them yet.
//!
//! An entry in a directory that was there gets a temporary name. All below a new directory gets its
//! real one at once, so that a whole new tree is committed by one rename.

use super::attributes::OWNER_ALL;
use super::cursor::{Cursor, Order, for_each};
use super::plan::{Action, Plan};
use crate::extract::journal::{PART, each_part};
use crate::extract::options::Overwrite;
use crate::extract::remove::remove_tree;
use crate::format::index::{Entry, EntryKind, Piece};
use crate::message::Result;
use crate::os::{self, Access, Error, File, SETGID, SETUID};

/// Makes directories, and the files that several threads will write to.
pub fn prepare(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    // Nearly every entry is a file of one piece, for which `write` does all that there is to do.
    if action == Action::Inside && entry.is_one_piece {
        return Ok(action);
    }
    let (parent, name) = (at.parent(plan, entry)?, &*plan.name_on_disk(entry));
    if action.is_staged() {
        // A power cut can leave this name without the journal that lists it.
        remove_tree(parent, name);
    }
    match entry.kind {
        _ if action.was_there() => {}
        EntryKind::Directory => parent.make_directory(name, OWNER_ALL).map_err(as_clash)?,
        EntryKind::File if !entry.is_one_piece => {
            let file = open(plan, at, entry, creation(entry))?;
            file.extend_to(entry.size)?;
            file.close()?;
        }
        _ => {}
    }
    Ok(action)
}

/// Writes one piece. A file of one piece is made, filled and finished here.
#[inline(never)]
pub fn piece(plan: &Plan, at: &mut Cursor, piece: &Piece, bytes: &[u8]) -> Result<()> {
    let entry = plan.entry(piece.entry);
    let mut write = || {
        let access = if entry.is_one_piece { creation(entry) } else { Access::Write };
        let file = open(plan, at, entry, access)?;
        file.write_all_at(bytes, piece.file_offset)?;
        if entry.is_one_piece { finish_file(plan, entry, file) } else { file.close() }
    };
    write().map_err(|error| plan.failure(entry, error))
}

/// Once all bytes are written: takes the optional steps, and then finishes each file.
pub fn complete(plan: &mut Plan) -> Result<()> {
    if let Some(relocation) = plan.steps.relocation {
        (relocation.fill)(plan)?;
    }
    if let Some(links) = plan.steps.links {
        (links.make)(plan)?;
    }
    for_each(plan, Order::ParentsFirst, seal)
}

/// Finishes a file of several pieces, and makes sure of what may be replaced only by its like.
fn seal(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    if entry.kind == EntryKind::File && !entry.is_one_piece {
        finish_file(plan, entry, open(plan, at, entry, Access::Write)?)?;
    }
    if action != Action::ReplaceIfSame {
        return Ok(action);
    }
    if entry.kind != EntryKind::Symlink && !is_same(plan, at, entry)? {
        return when_different(plan);
    }
    // An app with --pack-target comes here at each start, which should not have to sync.
    let old = at.parent(plan, entry)?.status_of(entry.name)?;
    let has_mode = old.mode == plan.mode_of(entry) || entry.kind == EntryKind::Symlink;
    let is_identical = has_mode
        && old.modified == entry.modified
        && plan.options.overwrite == Overwrite::Identical;
    Ok(if is_identical { Action::Skip } else { action })
}

/// The action for an entry that was to be replaced only by its like, and has turned out to differ.
pub(super) fn when_different(plan: &Plan) -> os::Result<Action> {
    if plan.options.overwrite == Overwrite::Files {
        Ok(Action::Replace)
    } else {
        Err(Error::EXISTS)
    }
}

/// A staged entry's name is free, unless the file system takes another entry's name for the same.
pub(super) fn as_clash(error: Error) -> Error {
    if error == Error::EXISTS { Error::NAME_CLASH } else { error }
}

/// Directories get their modes last: a read-only one would refuse its own files.
pub fn close(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    if entry.kind == EntryKind::Directory && !action.was_there() {
        finish_directory(plan, at, entry)?;
    }
    Ok(action)
}

#[inline(never)]
pub fn finish_directory(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<()> {
    let directory = at.parent(plan, entry)?.open_directory(&plan.name_on_disk(entry))?;
    plan.losses.set_attributes(&directory, plan.mode_of(entry), entry.modified)
}

#[inline(never)]
pub fn open(plan: &Plan, at: &mut Cursor, entry: &Entry, access: Access) -> os::Result<File> {
    at.parent(plan, entry)?.open_despite_mode(&plan.name_on_disk(entry), access).map_err(as_clash)
}

pub(super) fn creation(entry: &Entry) -> Access {
    const OWNER_MAY_RUN: u16 = 0o100;
    if entry.mode & OWNER_MAY_RUN == 0 { Access::Create } else { Access::CreateProgram }
}

/// [`inherit`](super::inherit) adds the setuid and setgid bits later.
#[inline(never)]
pub fn finish_file(plan: &Plan, entry: &Entry, file: File) -> os::Result<()> {
    let mode = plan.mode_of(entry) & !(SETUID | SETGID);
    plan.losses.set_attributes(&file, mode, entry.modified)?;
    file.close()
}

/// Whether the file that has the entry's real name, and its size, has its contents too.
fn is_same(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<bool> {
    let parent = at.parent(plan, entry)?;
    let (old, mut same) = (parent.open_despite_mode(entry.name, Access::Read)?, true);
    each_part(&open(plan, at, entry, Access::Read)?, &mut |new_bytes, offset| {
        let old_bytes = &mut [0; PART][..new_bytes.len()];
        old.read_exact_at(old_bytes, offset).map(|()| same &= old_bytes == new_bytes)
    })?;
    Ok(same)
}
