//! The update mode: changes an installed old release into the new one, and may then run a command
//! in it.

use alloc::boxed::Box;

use pack_core::codec::Progress;
use pack_core::extract::update::{Deflate, Outcome, Updater};
use pack_core::extract::{Duty, OptionalSteps, Options, Pending, Target};
use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{self, Exit, Interruptions, Invocation, Purpose};
use pack_core::{example_call, on_windows, with_modes};

use super::installer::run_command;
use crate::arguments::{Flag, Syntax};
use crate::exit::{WRONG_USAGE, check_printed, fail};
use crate::progress::Bar;
use crate::run::Run;

const SYNTAX: Syntax = Syntax {
    prefix: "--",
    own_flags: &[],
    help: concat!(
        "Usage: % [OPTION...] [--] [ARG...]\n",
        "Updates the files of an earlier release, then runs its command, if any, with ARGs.\n",
        "  --target DIR  where the earlier release is\n",
        "  --check       only test this file, and whether it can update DIR\n",
        "  --noexec      run neither the command nor the hooks\n",
        with_modes!("  --setuid      restore setuid and setgid bits\n"),
        "  --accept      accept the licence, if there is one\n",
        on_windows!("  --pack-log FILE  append the messages to FILE\n"),
        "  --list, --info, --quiet, --help\n",
        "Example: ",
        example_call!("x"),
        " --target app\n",
    ),
    conflict_hint: "",
    summary: |archive| match Updater::new(archive, None, OptionalSteps::default()) {
        Ok(updater) => updater.with_changes(archive.summary()),
        Err(error) => error,
    },
};

#[inline(never)]
pub fn run(run: &mut Run, deflate: Option<Deflate>) -> Result<()> {
    run.parse_arguments(&SYNTAX);
    let has_command = run.archive.index.sections.has(Tag::Command);
    if let Some(argument) = run.arguments.rest.first().filter(|_| !has_command) {
        fail(
            Message::new("unexpected argument \"%\"\nhint: see --help").name(argument),
            WRONG_USAGE,
        );
    }
    let updater = Updater::new(&run.archive, deflate, (run.find_steps)())?;
    if run.has(Flag::List) && !run.has(Flag::Help) && !run.has(Flag::Info) {
        return check_printed(updater.print_list());
    }
    run.answer_queries(&SYNTAX);
    if run.has(Flag::Check) {
        run.check()?;
        if run.arguments.target.is_none() {
            return Ok(());
        }
    } else {
        run.show_label();
    }
    let target = updater.open_target(run.choose_target(Purpose::Update)?)?;
    if run.has(Flag::Check) {
        match updater.examine(&target, &run.options())? {
            Outcome::Applies => run.say(Message::new("\"%\" can be updated\n").name(target.path)),
            Outcome::UpToDate => report(run, Outcome::UpToDate, &target),
        }
        return Ok(());
    }
    let consent = obtain_consent(run, &updater, &target);
    run.invocation = with_target(run.invocation, &target);

    let interruptions = Interruptions::hold();
    let outcome = updater.lock(&target).and_then(|pending| {
        let mut job = Job { run, updater: &updater, target: &target, pending, interruptions };
        let outcome = consent.and_then(|()| job.update());
        job.finish();
        outcome
    });
    if let Ok(Some(exit)) = outcome {
        exit.repeat();
    }
    interruptions.release();
    outcome.map(drop)
}

/// The user is not asked for consent to an update that will not apply.
fn obtain_consent(run: &Run, updater: &Updater, target: &Target) -> Result<()> {
    let silent = &Options { warn: &|_| {}, ..run.options() };
    let must_ask = run.ask_consent.is_some() && !run.has(Flag::Accept);
    if must_ask && updater.examine(target, silent)? == Outcome::Applies {
        run.obtain_consent()?;
    }
    Ok(())
}

/// Sets `PACK_TARGET`. The `--before` program runs in another directory, and has no other way to
/// find the release that it should stop.
fn with_target(invocation: &Invocation, target: &Target) -> &'static Invocation {
    let mut environment = invocation.environment;
    environment.set(b"PACK_TARGET", os::absolute(target.path));
    Box::leak(Box::new(Invocation { environment, ..*invocation }))
}

/// An update in progress, with the target locked.
struct Job<'a> {
    run: &'a Run<'a>,
    updater: &'a Updater<'a>,
    target: &'a Target<'a>,
    pending: Pending<'a>,
    interruptions: Interruptions,
}

impl Job<'_> {
    /// Runs the `--before` program, the update and the command, as far as each is needed. Returns
    /// the exit status of the program that decides this run's status, if there is one.
    fn update(&mut self) -> Result<Option<Exit>> {
        let (run, runs_programs) = (self.run, !self.run.has(Flag::Noexec));
        let has = |tag| runs_programs && run.archive.index.sections.has(tag);
        let mut outcome = Outcome::Applies;
        if let Some(before) = run.before.filter(|_| runs_programs) {
            // The program may stop a service, which must not happen for nothing.
            outcome = self.change(None)?;
            if outcome == Outcome::Applies || self.pending.has(Duty::Command) {
                if has(Tag::Cleanup) {
                    self.pending.add(Duty::Cleanup)?;
                }
                let exit = (before.run)(run, self.interruptions)?;
                if !exit.is_success() {
                    return Ok(Some(exit));
                }
            }
        }
        if outcome == Outcome::Applies {
            outcome = self.change(Some(match (has(Tag::Command), has(Tag::Cleanup)) {
                (true, true) => &[Duty::Command, Duty::Cleanup],
                (true, false) => &[Duty::Command],
                (false, true) => &[Duty::Cleanup],
                (false, false) => &[],
            }))?;
        }
        if !runs_programs || !self.pending.has(Duty::Command) {
            report(run, outcome, self.target);
            self.pending.warn_of_command(run.options().warn);
            return Ok(None);
        }
        let template = match outcome {
            Outcome::Applies => "updated \"%\"\n",
            Outcome::UpToDate => "\"%\" has the new files; running the unfinished command again\n",
        };
        // A dialog would hold up the command.
        if os::dialogs().is_none() {
            run.say(Message::new(template).name(self.target.path));
        }
        if has(Tag::Cleanup) {
            self.pending.add(Duty::Cleanup)?;
        }
        let exit = run_command(run, self.target, self.interruptions)?;
        if exit.is_complete() {
            self.pending.fulfil(Duty::Command)?;
        }
        Ok(Some(exit))
    }

    /// Applies the update, and leaves `duties` pending. With `None`, only tells whether it applies.
    #[inline(never)]
    fn change(&mut self, duties: Option<&[Duty]>) -> Result<Outcome> {
        let (run, interruptions) = (self.run, self.interruptions);
        let is_silent = run.has(Flag::Quiet) || duties.is_none();
        let bar = if is_silent { None } else { Bar::start(run.archive.index.decoded_size) };
        let watch = |bytes: usize| {
            bar.iter().for_each(|bar| bar.advance(bytes as u64));
            !interruptions.arrived()
        };
        let options = &Options { progress: Progress(&watch), ..run.options() };
        match duties {
            Some(duties) => self.updater.apply(self.target, options, &mut self.pending, duties),
            None => self.updater.prepare(self.target, options, &mut self.pending),
        }
    }

    /// Runs the `--cleanup` program if it is pending, whatever has happened, and unlocks the target.
    fn finish(mut self) {
        if let Some(cleanup) = self.run.cleanup.filter(|_| self.pending.has(Duty::Cleanup)) {
            let has_succeeded =
                (cleanup.anywhere)(self.run, Some(self.target.path), self.interruptions);
            if has_succeeded && let Err(error) = self.pending.fulfil(Duty::Cleanup) {
                (self.run.options().warn)(error);
            }
        }
        self.pending.close();
    }
}

#[inline(never)]
fn report(run: &Run, outcome: Outcome, target: &Target) {
    let (line, sentence) = match outcome {
        Outcome::Applies => ("updated \"%\"\n", "The files in \"%\" have been updated."),
        Outcome::UpToDate => ("\"%\" is up to date\n", "The files in \"%\" are up to date."),
    };
    run.report(line, sentence, target);
}
