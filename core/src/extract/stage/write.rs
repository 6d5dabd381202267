//! Writes the new entries where nothing will look for them yet.
//!
//! An entry in a directory that was there gets a temporary name. All below a new directory gets its
//! real one at once, so that a whole new tree is committed by one rename.

use super::attributes::{Loss, OWNER_ALL};
use super::cursor::Cursor;
use super::plan::{Action, Plan};
use crate::extract::archive::Filling;
use crate::extract::remove::remove_tree;
use crate::format::index::{Entry, EntryKind, Piece};
use crate::message::Result;
use crate::os::{self, Access, Error, File};

/// Bytes that are copied or compared at a time.
const STEP: usize = 32 << 10;

/// Makes directories, symlinks, and the files that several threads will write to.
pub fn prepare(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    // Nearly every entry is a file of one piece, for which `write` does all that there is to do.
    if action == Action::Inside && entry.is_one_piece {
        return Ok(action);
    }
    let (parent, name) = (at.parent(plan, entry)?, &*plan.name_on_disk(entry));
    if action != Action::Inside {
        // A killed run may have left these, even beside a directory that it has committed.
        remove_tree(parent, &plan.staged_name(entry));
        if plan.is_resuming {
            remove_tree(parent, &plan.spare_name(entry));
        }
    }
    match entry.kind {
        _ if action.was_there() => {}
        EntryKind::Directory => parent.make_directory(name, OWNER_ALL)?,
        EntryKind::Symlink => {
            let made = parent.make_symlink(name, entry.target);
            if !plan.losses.tolerate(Loss::Symlinks, made)? {
                return Ok(Action::Skip);
            }
            plan.losses.tolerate(Loss::Times, parent.set_modified_of(name, entry.modified))?;
        }
        EntryKind::File if !entry.is_one_piece => {
            let file = parent.open(name, creation(entry))?;
            file.extend_to(entry.size)?;
            file.close()?;
        }
        EntryKind::File | EntryKind::HardLink => {}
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

/// Writes the target's path into the staged files that have placeholders for it.
pub fn fill_placeholders(plan: &Plan) -> Result<()> {
    let (archive, mut at) = (plan.archive, Cursor::default());
    let Some(relocation) = (archive.source.features.relocation)() else { return Ok(()) };
    (relocation.fill_placeholders)(Filling {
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

/// Finishes the files of several pieces, makes the hard links, and makes sure of what may be
/// replaced only by its like.
pub fn seal(plan: &Plan, at: &mut Cursor, entry: &Entry, action: Action) -> os::Result<Action> {
    match entry.kind {
        EntryKind::File if !entry.is_one_piece => {
            finish_file(plan, entry, open(plan, at, entry, Access::Write)?)?;
        }
        EntryKind::HardLink => link_or_copy(plan, at, entry)?,
        _ => {}
    }
    if action == Action::ReplaceIfSame && !is_same(plan, at, entry)? {
        return Err(Error::EXISTS);
    }
    Ok(action)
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
    at.parent(plan, entry)?.open_despite_mode(&plan.name_on_disk(entry), access)
}

fn creation(entry: &Entry) -> Access {
    const OWNER_MAY_RUN: u16 = 0o100;
    if entry.mode & OWNER_MAY_RUN == 0 { Access::Create } else { Access::CreateProgram }
}

#[inline(never)]
pub fn finish_file(plan: &Plan, entry: &Entry, file: File) -> os::Result<()> {
    plan.losses.set_attributes(&file, plan.mode_of(entry), entry.modified)?;
    file.close()
}

#[inline(never)]
fn link_or_copy(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<()> {
    let (original, mut at_original) = (plan.entry(entry.original), Cursor::default());
    let linked = at_original.parent(plan, original)?.link(
        &plan.name_on_disk(original),
        at.parent(plan, entry)?,
        &plan.name_on_disk(entry),
    );
    if plan.losses.tolerate(Loss::HardLinks, linked)? {
        return Ok(());
    }
    let copy = open(plan, at, entry, creation(original))?;
    let source = open(plan, &mut at_original, original, Access::Read)?;
    each_step(&source, &mut |bytes, offset| copy.write_all_at(bytes, offset))?;
    finish_file(plan, original, copy)
}

/// Whether what has the entry's real name, and its kind and size, has its content too.
fn is_same(plan: &Plan, at: &mut Cursor, entry: &Entry) -> os::Result<bool> {
    let parent = at.parent(plan, entry)?;
    if entry.kind == EntryKind::Symlink {
        return Ok(parent.read_symlink(entry.name)? == entry.target);
    }
    let (old, mut same) = (parent.open_despite_mode(entry.name, Access::Read)?, true);
    each_step(&open(plan, at, entry, Access::Read)?, &mut |new_bytes, offset| {
        let old_bytes = &mut [0; STEP][..new_bytes.len()];
        old.read_exact_at(old_bytes, offset).map(|()| same &= old_bytes == new_bytes)
    })?;
    Ok(same)
}

/// Hands a whole file to `take`, each part with its offset.
#[inline(never)]
fn each_step(file: &File, take: &mut dyn FnMut(&[u8], u64) -> os::Result<()>) -> os::Result<()> {
    let (mut buffer, mut offset) = ([0; STEP], 0);
    while let count @ 1.. = file.read(&mut buffer)? {
        take(&buffer[..count], offset)?;
        offset += count as u64;
    }
    Ok(())
}
