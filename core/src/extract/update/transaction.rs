//! Takes an update through its steps, to a commit or a rollback.

use alloc::vec;

use super::current::Strictness;
use super::inflate::Deflate;
use super::patch::HOLE;
use super::plan::UpdatePlan;
use super::survey::Phase;
use crate::codec::DecodeError;
use crate::extract::archive::Archive;
use crate::extract::marker::Marker;
use crate::extract::names::check_names;
use crate::extract::options::{Options, Overwrite};
use crate::extract::stage;
use crate::extract::stage::{Action, Plan};
use crate::extract::stage::{Order, for_each};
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
    deflate: Option<Deflate>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Outcome {
    /// The update applies, or has been applied.
    Applies,
    UpToDate,
}

impl<'a> Updater<'a> {
    #[inline(never)]
    pub fn new(archive: &Archive<'a>, deflate: Option<Deflate>) -> Result<Self> {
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
        let [old, new] = [old, new].map(|index| Archive { index, ..*archive });
        Ok(Self { update, old, new, deflate })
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

    /// Tells what [`Self::apply`] would find, and changes nothing.
    #[inline(never)]
    pub fn examine(&self, target: &Target, options: &Options) -> Result<Outcome> {
        self.with_plans(target, options, &mut |plans, marker| {
            plans.look_first(marker).map(|it| it.0)
        })
    }

    /// Updates the target, or leaves it as it was. Once it is updated, `afterwards` is called. Until
    /// that has returned true, the update is left to be completed, with another such call.
    #[inline(never)]
    pub fn apply(
        &self,
        target: &Target,
        options: &Options,
        afterwards: &mut dyn FnMut() -> bool,
    ) -> Result<Outcome> {
        self.with_plans(target, options, &mut |plans, marker| {
            let (Outcome::Applies, phase) = plans.look_first(marker)? else {
                return Ok(Outcome::UpToDate);
            };
            plans.open_root();
            let outcome = plans.change(marker, phase);
            if outcome.is_ok() {
                if afterwards() {
                    marker.take_away();
                }
                plans.settle_root();
                core::mem::take(&mut plans.new.losses).report(target.path, options.warn);
            } else {
                plans.close_root();
            }
            outcome.map(|()| Outcome::Applies)
        })
    }

    #[inline(never)]
    fn with_plans(
        &self,
        target: &Target,
        options: &Options,
        work: &mut dyn FnMut(&mut UpdatePlan, &mut Marker) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let options = &Options { overwrite: Overwrite::Nothing, conflict_hint: "", ..*options };
        let mut names = vec![0; self.new.index.entries.len()];
        for entry in self.new.index.entries.iter().filter(|it| it.kind != EntryKind::Directory) {
            names[entry.original as usize] += 1;
        }
        let [old, new] = [&self.old, &self.new].map(|archive| Plan {
            archive,
            root: &target.directory,
            root_path: target.path,
            options,
            is_resuming: false,
            actions: vec![Action::Keep; archive.index.entries.len()],
            losses: Default::default(),
        });
        let mut plans = UpdatePlan { update: &self.update, old, new, names, deflate: self.deflate };
        work(&mut plans, &mut Marker::new(&self.new, &target.directory))
    }
}

impl UpdatePlan<'_> {
    /// Without a marker from an earlier run, this leaves not even a changed time.
    #[inline(never)]
    fn look_first(&mut self, marker: &mut Marker) -> Result<(Outcome, Phase)> {
        let mut phase = Phase::Staging;
        if marker.was_left {
            self.lock(marker)?;
            let phases = [Phase::Committing, Phase::Settling];
            phase =
                phases.into_iter().find(|&it| marker.noted_phase() == it as u8).unwrap_or(phase);
        } else if self.is_current(Strictness::Exact) {
            return Ok((Outcome::UpToDate, phase));
        }
        match self.survey(phase) {
            Ok(()) => Ok((Outcome::Applies, phase)),
            Err(_) if phase == Phase::Staging && self.is_current(Strictness::Contents) => {
                Ok((Outcome::UpToDate, phase))
            }
            Err(error) => Err(error),
        }
    }

    fn lock(&self, marker: &mut Marker) -> Result<()> {
        let refusal = Message::new("cannot update \"%\": another run is doing so");
        if marker.lock(false) { Ok(()) } else { Err(refusal.name(self.new.root_path)) }
    }

    #[inline(never)]
    fn note_phase(&self, marker: &Marker, phase: Phase) -> Result<()> {
        let noted = marker.note_phase(phase as u8);
        noted.map_err(|error| Message::cannot("update", self.new.root_path, error))
    }

    fn change(&mut self, marker: &mut Marker, phase: Phase) -> Result<()> {
        if !marker.was_left {
            self.lock(marker)?;
            if marker.noted_phase() != Phase::Staging as u8 {
                let template =
                    "cannot update \"%\": another run has just been killed\nhint: try again";
                return Err(Message::new(template).name(self.new.root_path));
            }
        }
        let mut outcome = self.open_directories();
        if phase == Phase::Staging {
            outcome = outcome
                .and_then(|()| self.note_phase(marker, Phase::Staging))
                .and_then(|()| self.stage())
                .and_then(|()| self.note_phase(marker, Phase::Committing));
        }
        let commits = outcome.is_ok();
        if phase != Phase::Settling {
            outcome = outcome
                .and_then(|()| self.commit())
                .and_then(|()| self.note_phase(marker, Phase::Settling));
        }
        if let Err(error) = outcome {
            // What a killed run has committed may have been in use since, so that is not undone.
            let undone = (phase == Phase::Staging).then(|| self.roll_back(marker, commits));
            self.close_directories();
            let hint = "\nhint: the target is partly updated; run this again to complete it";
            return Err(match undone {
                Some(Ok(())) => error,
                Some(Err(stuck)) => {
                    error.then("\nand in undoing it: %").bytes(stuck.as_bytes()).then(hint)
                }
                None => error.then(hint),
            });
        }
        // By now the target is whole, so a name that is left over is no reason to fail.
        if let Err(stuck) = self.settle() {
            (self.new.options.warn)(stuck);
        }
        Ok(())
    }

    fn stage(&mut self) -> Result<()> {
        for_each(&mut self.new, Order::ParentsFirst, stage::write::prepare)?;
        self.apply_patches()?;
        for_each(&mut self.new, Order::ParentsFirst, stage::write::seal)?;
        for_each(&mut self.new, Order::ChildrenFirst, stage::write::close)?;
        let goes_on = self.new.options.progress.advance(0);
        goes_on.map_err(|_| self.new.archive.source.undecodable(DecodeError::Interrupted))
    }

    fn roll_back(&mut self, marker: &mut Marker, was_committing: bool) -> Result<()> {
        if was_committing {
            self.undo_commit()?;
            self.note_phase(marker, Phase::Staging)?;
        }
        self.remove_staged();
        marker.take_away();
        Ok(())
    }
}
