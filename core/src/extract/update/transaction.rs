//! Takes an update through its steps, to a commit or a rollback.

use alloc::vec;
use alloc::vec::Vec;

use super::inflate::Deflate;
use super::patch::HOLE;
use super::plan::{UpdatePlan, cannot_update};
use super::recovery::{KilledRun, Recovery};
use crate::extract::archive::{Archive, check_names};
use crate::extract::journal::{Journal, Opening};
use crate::extract::options::{Options, Overwrite};
use crate::extract::pending::{Duty, Pending};
use crate::extract::stage::OptionalSteps;
use crate::extract::stage::attributes::Loss;
use crate::extract::target::Target;
use crate::format::index::{EntryKind, ROOT};
use crate::format::update::Update;
use crate::message::{Message, Result};
use crate::os::{CURRENT_DIRECTORY, Directory};

/// An update that is ready to be applied.
pub struct Updater<'a> {
    pub update: Update<'a>,
    pub(super) old: Archive<'a>,
    pub(super) new: Archive<'a>,
    /// For each new file, how many names the release gives it.
    pub(super) names: Vec<u32>,
    pub(super) deflate: Option<Deflate>,
    pub(super) steps: OptionalSteps,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Outcome {
    /// The update applies, or has been applied.
    Applies,
    UpToDate,
}

impl<'a> Updater<'a> {
    #[inline(never)]
    pub fn new(
        archive: &Archive<'a>,
        deflate: Option<Deflate>,
        steps: OptionalSteps,
    ) -> Result<Self> {
        let update = Update::parse(&archive.index).map_err(|it| archive.source.undecodable(it))?;
        let mut old = archive.index.clone();
        let mut new = old.clone();
        old.entries = update.old.entries.clone();
        // A short file is made, filled and finished in one go.
        for patch in &update.patches {
            for output in patch.outputs(&archive.index.entries, &update.old) {
                let entry = &mut new.entries[output.entry as usize];
                entry.is_one_piece = output.length as u64 == entry.size && output.length < HOLE;
            }
        }
        let mut names = vec![0; new.entries.len()];
        for entry in new.entries.iter().filter(|entry| entry.kind != EntryKind::Directory) {
            names[entry.original as usize] += 1;
        }
        let [old, new] = [old, new].map(|index| Archive { index, ..*archive });
        Ok(Self { update, old, new, names, deflate, steps })
    }

    /// Opens `chosen`, or else the directory that the old release extracted to.
    #[inline(never)]
    pub fn open_target(&self, chosen: Option<&'a [u8]>) -> Result<Target<'a>> {
        check_names(&self.old)?;
        check_names(&self.new)?;
        let name = self.new.index.entries[ROOT].name;
        let path = chosen.unwrap_or(if name.is_empty() { b"." } else { name });
        // The user's own path may lead through symlinks; a name from the archive may not.
        let open = if chosen.is_some() { Directory::follow } else { Directory::enter };
        let template = "\nhint: name the directory of the release \"%\" with --target";
        let directory = open(&CURRENT_DIRECTORY, path).map_err(|it| {
            Message::cannot("update", path, it).then(template).name(self.update.release)
        })?;
        Ok(Target::existing(directory, path))
    }

    /// Tells what [`Self::apply`] would find, with the same warnings, and changes nothing.
    #[inline(never)]
    pub fn examine(&self, target: &Target, options: &Options) -> Result<Outcome> {
        let pending = Pending::open(&self.new, target, Opening::Existing)?;
        let mut journal = Journal::new(&self.new, target, options, cannot_update);
        journal.lock(&self.new, Opening::Existing)?;
        let killed = KilledRun::examine(&mut journal);
        let undone;
        let releases = if killed.choose(self, target, options)? == Recovery::Undo {
            undone = killed.as_if_undone(self);
            undone.each_ref()
        } else {
            [&self.old, &self.new]
        };
        let plan = UpdatePlan::survey(self, releases, target, options)?;
        let outcome = plan.judge(&pending)?;
        plan.warn_of_differences(outcome == Outcome::UpToDate);
        if outcome == Outcome::UpToDate {
            pending.warn_of_command(options.warn);
        }
        Ok(outcome)
    }

    /// Keeps other updates out of the target, until the result is closed.
    pub fn lock<'t>(&self, target: &'t Target) -> Result<Pending<'t>> {
        Pending::open(&self.new, target, Opening::CreateDespiteMode)
    }

    /// Recovers from a killed run, and tells whether the update applies. It does not apply it.
    pub fn prepare(
        &self,
        target: &Target,
        options: &Options,
        pending: &mut Pending,
    ) -> Result<Outcome> {
        self.run(target, options, pending, None)
    }

    /// Updates the target, or leaves it as it was. If it is updated, `duties` are left pending.
    pub fn apply(
        &self,
        target: &Target,
        options: &Options,
        pending: &mut Pending,
        duties: &[Duty],
    ) -> Result<Outcome> {
        self.run(target, options, pending, Some(duties))
    }

    #[inline(never)]
    fn run(
        &self,
        target: &Target,
        options: &Options,
        pending: &mut Pending,
        duties: Option<&[Duty]>,
    ) -> Result<Outcome> {
        let options = &Options { overwrite: Overwrite::Nothing, conflict_hint: "", ..*options };
        let mut journal = Journal::new(&self.new, target, options, cannot_update);
        journal.lock(&self.new, Opening::CreateDespiteMode)?;
        journal.moves_running_programs = true;
        let outcome = self.run_with(&mut journal, target, options, pending, duties);
        journal.close(true);
        outcome
    }

    fn run_with(
        &self,
        journal: &mut Journal,
        target: &Target,
        options: &Options,
        pending: &mut Pending,
        duties: Option<&[Duty]>,
    ) -> Result<Outcome> {
        let (killed, was_interrupted) = (KilledRun::examine(journal), journal.is_own());
        if killed.evidence.is_finished {
            pending.cancel_all_but(journal.writer(), options.warn);
        }
        let recovery = killed.choose(self, target, options)?;
        if recovery != Recovery::Postpone {
            journal.recover_update(recovery == Recovery::Undo)?;
        }
        let plan = UpdatePlan::survey(self, [&self.old, &self.new], target, options)?;
        let outcome = plan.judge(pending)?;
        if outcome == Outcome::UpToDate {
            if was_interrupted {
                plan.settle();
            }
            plan.warn_of_differences(true);
            return Ok(outcome);
        }
        journal.check_case(&self.new)?;
        pending.require_file()?;
        journal.require_file()?;
        let Some(duties) = duties else { return Ok(outcome) };
        if recovery == Recovery::Postpone {
            journal.recover_update(false)?;
        }

        // From here on, an edited configuration file's entry has the name of its side file.
        let mut release = Archive { index: self.new.index.clone(), ..self.new };
        for side_file in &plan.side_files {
            release.index.entries[side_file.number as usize].name = side_file.name;
        }
        let mut plan = plan;
        plan.new.archive = &release;
        plan.change(journal, pending, duties).map(|()| outcome)
    }
}

impl UpdatePlan<'_> {
    #[inline(never)]
    fn judge(&self, pending: &Pending) -> Result<Outcome> {
        if self.is_current(pending.has(Duty::Command)) {
            return Ok(Outcome::UpToDate);
        }
        self.refuse_obstacles().map(|()| Outcome::Applies)
    }

    fn change(
        &mut self,
        journal: &mut Journal,
        pending: &mut Pending,
        duties: &[Duty],
    ) -> Result<()> {
        let (warn, earlier_duties) = (self.new.options.warn, pending.duties());
        let outcome = self
            .stage(journal)
            .and_then(|()| {
                pending.set(duties.iter().fold(earlier_duties, |all, &duty| all | duty as u8))
            })
            .and_then(|()| self.commit(journal));
        let outcome = match outcome {
            Ok(()) => {
                pending.cancel_all_but(journal.writer(), warn);
                Ok(())
            }
            Err(error) => match journal.undo_unchanged() {
                Ok(()) => pending.set(earlier_duties).and(Err(error)),
                Err(stuck) => {
                    let template = "\nand in undoing it: %\nhint: the target is partly updated; run this again to complete it";
                    return Err(error.then(template).bytes(stuck.as_bytes()));
                }
            },
        };
        // By now the target is whole, so a name that is left over is no reason to fail.
        if let Err(stuck) = journal.discard() {
            warn(stuck);
        }
        if journal.close_directories(outcome.is_ok()).is_err() {
            self.new.losses.note(Loss::Modes);
        }
        if outcome.is_ok() {
            self.settle();
            self.warn_of_differences(false);
            self.new.losses.report(self.new.root_path, warn);
        }
        journal.forget_finished();
        outcome
    }
}
