//! Takes one extraction through its steps, to a commit or a rollback.

use super::archive::Archive;
use super::marker::Marker;
use super::names::check_names;
use super::options::{Options, Overwrite};
use super::stage::attributes::{Loss, Losses, OWNER_ALL};
use super::stage::{Action, Plan};
use super::stage::{Order, for_each};
use super::{commit, stage, survey};
use crate::codec::DecodeError;
use crate::format::index::{ROOT, reserve};
use crate::message::{Message, Result};
use crate::os::Directory;

/// Extracts into `root`. If that `is_new` it takes the mode and time of the archive's root, and
/// otherwise it keeps its mode.
pub fn run(
    archive: &Archive,
    options: &Options,
    root: &Directory,
    root_path: &[u8],
    is_new: bool,
) -> Result<()> {
    check_names(archive)?;
    let entries = &archive.index.entries;
    let mut actions = reserve(entries.len()).map_err(|error| archive.source.undecodable(error))?;
    while actions.len() < actions.capacity() {
        actions.push(if actions.is_empty() { Action::Keep } else { Action::Inside });
    }
    let mut marker = Marker::new(archive, root);
    let (is_resuming, losses) = (marker.was_left, Losses::default());
    let mut plan = Plan { archive, root, root_path, options, is_resuming, actions, losses };

    let mut mode_to_restore = open_up(&plan);
    let mut new_mode = is_new.then_some(plan.mode_of(&entries[ROOT]));
    let outcome = survey_and_lock(&mut plan, &mut marker).and_then(|()| {
        new_mode = new_mode.or(marker.noted_mode());
        if let Some(mode) = new_mode.or(mode_to_restore) {
            marker.note_mode(mode);
        }
        if (options.is_done)(&archive.index, root) { Ok(()) } else { stage_and_commit(&mut plan) }
    });
    let outcome = tidy_up(&mut plan, outcome);
    if outcome.is_ok() || !is_resuming {
        marker.remove();
    }

    if outcome.is_ok() && new_mode.is_some() {
        let dated = root.set_modified_of(b".", entries[ROOT].modified);
        let _ = plan.losses.tolerate(Loss::Times, dated);
        mode_to_restore = new_mode;
    }
    if mode_to_restore.is_some_and(|mode| root.set_directory_mode(b".", mode).is_err()) {
        plan.losses.note(Loss::Modes);
    }
    outcome.map(|()| plan.losses.report(root_path, options.warn))
}

/// Lets its owner write to a read-only target that is to be overwritten, and tells the mode it had.
fn open_up(plan: &Plan) -> Option<u16> {
    let mode = plan.root.status().ok()?.mode;
    let may_change = match plan.options.overwrite {
        Overwrite::Nothing | Overwrite::FilesAsTar => false,
        Overwrite::Identical => mode == plan.mode_of(plan.entry(ROOT as u32)),
        Overwrite::Files | Overwrite::Everything => true,
    };
    if !may_change || mode & OWNER_ALL == OWNER_ALL {
        return None;
    }
    plan.root.set_directory_mode(b".", mode | OWNER_ALL).ok().map(|()| mode)
}

fn survey_and_lock(plan: &mut Plan, marker: &mut Marker) -> Result<()> {
    // What another run leaves must be surveyed after it. Otherwise the survey comes first, so that
    // a conflict leaves not even a changed time.
    if plan.options.waits {
        marker.lock(true);
    }
    let surveyed = for_each(plan, Order::ParentsFirst, survey::survey);
    if plan.options.waits || surveyed.is_err() && !plan.is_resuming || marker.lock(false) {
        return surveyed;
    }
    // The temporary names are the other run's, and must not be tidied away.
    for action in plan.actions.iter_mut().filter(|action| action.is_staged()) {
        *action = Action::Skip;
    }
    Err(Message::new("cannot extract to \"%\": another run is doing so").name(plan.root_path))
}

fn stage_and_commit(plan: &mut Plan) -> Result<()> {
    for_each(plan, Order::ParentsFirst, stage::write::prepare)?;
    stage::write_files(plan)?;
    stage::write::fill_placeholders(plan)?;
    for_each(plan, Order::ParentsFirst, stage::write::seal)?;
    for_each(plan, Order::ChildrenFirst, stage::write::close)?;
    if plan.options.is_durable {
        // This also brings out a write error that the file system has kept to itself.
        let synced = plan.root.sync_volume();
        if let Some(error) = synced.err().filter(|error| !error.is_unsupported()) {
            return Err(Message::cannot("extract to", plan.root_path, error));
        }
    }
    if !plan.options.progress.0(0) {
        return Err(plan.archive.source.undecodable(DecodeError::Interrupted));
    }
    for_each(plan, Order::ParentsFirst, commit::commit)
}

fn tidy_up(plan: &mut Plan, outcome: Result<()>) -> Result<()> {
    let step = if outcome.is_ok() { commit::settle } else { commit::roll_back };
    let Err(stuck) = for_each(plan, Order::ChildrenFirst, step) else { return outcome };
    match outcome {
        // By now the target is whole, so a name that is left over is no reason to fail.
        Ok(()) => (plan.options.warn)(stuck),
        Err(error) => return Err(error.then("\nand in undoing it: %").bytes(stuck.as_bytes())),
    }
    Ok(())
}
