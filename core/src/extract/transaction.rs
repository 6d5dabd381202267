//! Takes one extraction through its steps, to a commit or a rollback.

use super::archive::{Archive, check_names};
use super::journal::{Change, Journal, Opening};
use super::options::{Options, Overwrite};
use super::stage::attributes::{Loss, OWNER_ALL, working_mode};
use super::stage::{Action, Cursor, OptionalSteps, Order, Plan, cannot_extract, for_each};
use super::target::Target;
use super::{pending, stage, survey};
use crate::codec::DecodeError;
use crate::format::index::{Entry, ROOT};
use crate::message::{Message, Result};
use crate::os;

/// A target that is new takes the mode and time of the archive's root. Any other keeps its mode.
pub fn run(
    archive: &Archive,
    options: &Options,
    target: &Target,
    steps: OptionalSteps,
) -> Result<()> {
    check_names(archive)?;
    let (root, root_entry) = (&target.directory, &archive.index.entries[ROOT]);
    let mut plan = Plan::new(archive, root, target.path, options, steps);
    let mut mode_to_restore = open_up(&plan);
    let mut new_mode = target.is_new.then_some(plan.mode_of(root_entry));
    let mut journal = Journal::new(archive, target, options, cannot_extract);
    let mut outcome = journal.lock(archive, Opening::Create);
    if outcome.is_ok() {
        plan.is_resuming = journal.is_own();
        plan.compares_replaced = pending::exists(root);
        outcome = journal.recover(&archive.index).and_then(|()| {
            new_mode = new_mode.or(journal.root_mode());
            journal.set_root_mode(new_mode.or(mode_to_restore));
            let outcome = change(&mut plan, &mut journal);
            tidy_up(&mut plan, &mut journal, outcome)
        });
        // A later run must still learn that the files in its way may be its own.
        if outcome.is_ok() || !plan.is_resuming {
            journal.close(outcome.is_err());
        }
    }

    if outcome.is_ok() && new_mode.is_some() {
        let _ = plan.losses.tolerate(Loss::Times, root.set_modified_of(b".", root_entry.modified));
        mode_to_restore = new_mode;
    }
    if mode_to_restore.is_some_and(|mode| root.set_directory_mode(b".", mode).is_err()) {
        plan.losses.note(Loss::Modes);
    }
    outcome.map(|()| plan.losses.report(target.path, options.warn))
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

fn change(plan: &mut Plan, journal: &mut Journal) -> Result<()> {
    journal.check_case(plan.archive)?;
    if (plan.options.is_done)(&plan.archive.index, plan.root) {
        return Ok(());
    }
    for_each(plan, Order::ParentsFirst, survey::survey)?;
    let index = &plan.archive.index;
    for entry in index.below_root() {
        let change = match plan.action(entry.number) {
            Action::Add => Change::Add,
            action if !action.replaces() => continue,
            _ if plan.options.overwrite == Overwrite::Everything => Change::ReplaceTree,
            _ => Change::Replace,
        };
        journal.add(change, index, entry, entry.number, [0; 2]);
    }
    journal.save()?;

    for_each(plan, Order::ParentsFirst, stage::write::prepare)?;
    stage::write_files(plan)?;
    stage::write::complete(plan)?;
    for_each(plan, Order::ParentsFirst, stage::inherit::after_extraction)?;
    for_each(plan, Order::ChildrenFirst, stage::write::close)?;
    commit(plan, journal)
}

/// An extraction that replaces nothing has nothing to lose in a power cut, so it does not sync.
fn commit(plan: &Plan, journal: &mut Journal) -> Result<()> {
    let mut replaces = false;
    journal.each_record(&mut |record| {
        if record.change.is_rename() && plan.action(record.number) == Action::Skip {
            record.change = Change::Discard;
        }
        replaces |= record.change == Change::Replace;
    });
    if replaces {
        journal.refuse_foreign()?;
    }
    let sync =
        |journal: &mut Journal| if replaces { journal.sync(plan.count_written()) } else { Ok(()) };
    sync(journal)?;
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
    journal.commit()?;
    sync(journal)?;
    if replaces && plan.compares_replaced {
        let changes = plan.actions.contains(&Action::Replace);
        pending::cancel(plan.root, plan.root_path, changes, plan.options.warn);
    }
    Ok(())
}

fn tidy_up(plan: &mut Plan, journal: &mut Journal, outcome: Result<()>) -> Result<()> {
    let undone = if outcome.is_ok() { Ok(()) } else { journal.undo() };
    // If the undoing has failed, an old file still has a temporary name, and must stay.
    let discarded = undone.and_then(|()| {
        let discarded = journal.discard();
        journal.forget_finished();
        discarded
    });
    let step = if outcome.is_ok() { renew_directory } else { restore_directory };
    let _ = for_each(plan, Order::ChildrenFirst, step);
    if let Err(stuck) = discarded {
        match outcome {
            // By now the target is whole, so a name that is left over is no reason to fail.
            Ok(()) => (plan.options.warn)(stuck),
            Err(error) => return Err(error.then("\nand in undoing it: %").bytes(stuck.as_bytes())),
        }
    }
    outcome
}

fn renew_directory(
    plan: &Plan,
    at: &mut Cursor,
    entry: &Entry,
    action: Action,
) -> os::Result<Action> {
    if matches!(action, Action::Renew(_))
        && stage::write::finish_directory(plan, at, entry).is_err()
    {
        plan.losses.note(Loss::Modes);
    }
    Ok(action)
}

fn restore_directory(
    plan: &Plan,
    at: &mut Cursor,
    entry: &Entry,
    action: Action,
) -> os::Result<Action> {
    if let Action::Renew(mode) = action
        && mode != working_mode(mode, entry.mode)
    {
        at.parent(plan, entry)?.set_directory_mode(entry.name, mode)?;
    }
    Ok(action)
}
