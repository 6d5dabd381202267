//! The update mode: changes an installed old release into the new one, and may then run a command
//! in it.

use alloc::boxed::Box;

use pack_core::codec::Progress;
use pack_core::extract::update::{Deflate, Outcome, Updater};
use pack_core::extract::{Options, Target};
use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{self, Interruptions, Invocation};
use pack_core::{example_call, with_modes};

use super::installer::install;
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
        "  --noexec      do not run the command\n",
        with_modes!("  --setuid      restore setuid and setgid bits\n"),
        "  --accept      accept the licence, if there is one\n",
        "  --list, --info, --quiet, --help\n",
        "Example: ",
        example_call!("x"),
        " --target app\n",
    ),
    conflict_hint: "",
    summary: |archive| match Updater::new(archive, None) {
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
    let updater = Updater::new(&run.archive, deflate)?;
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
    let target = updater.open_target(run.choose_target())?;
    // Check first that the update applies. Otherwise the user would be asked for consent, or the
    // `--before` program would stop a service, for nothing.
    if run.has(Flag::Check) || run.ask_consent.is_some() || run.before.is_some() {
        let outcome = updater.examine(&target, &run.options())?;
        if run.has(Flag::Check) || outcome == Outcome::UpToDate {
            report(run, outcome, "\"%\" can be updated\n", &target);
            return Ok(());
        }
        run.invocation = with_target(run.invocation, &target);
        run.ask_permission(None)?;
    }
    apply(run, &updater, &target, has_command && !run.has(Flag::Noexec))
}

/// Sets `PACK_TARGET`. The `--before` program runs in another directory, and has no other way to
/// find the release that it should stop.
fn with_target(invocation: &Invocation, target: &Target) -> &'static Invocation {
    let mut environment = invocation.environment;
    environment.set(b"PACK_TARGET", os::absolute(target.path));
    Box::leak(Box::new(Invocation { environment, ..*invocation }))
}

fn apply(run: &Run, updater: &Updater, target: &Target, runs_command: bool) -> Result<()> {
    let interruptions = Interruptions::hold();
    let bar = if run.has(Flag::Quiet) { None } else { Bar::start(run.archive.index.decoded_size) };
    let watch = |bytes: usize| {
        bar.iter().for_each(|bar| bar.advance(bytes as u64));
        !interruptions.arrived()
    };
    let (options, mut command_outcome) =
        (Options { progress: Progress(&watch), ..run.options() }, None);
    let outcome = updater.apply(target, &options, &mut || {
        bar.iter().for_each(Bar::erase);
        report(run, Outcome::Applies, "updated \"%\"\n", target);
        if runs_command {
            command_outcome = Some(install(run, target, interruptions));
        } else {
            run.clean_up(target, interruptions);
        }
        // If an interruption kept the command from starting, the next run starts it.
        !(matches!(command_outcome, Some(Err(_))) && interruptions.arrived())
    });
    if let Some(Ok(exit)) = command_outcome {
        exit.repeat();
    }
    drop(bar);
    interruptions.release();
    if outcome? == Outcome::UpToDate {
        report(run, Outcome::UpToDate, "", target);
    }
    command_outcome.transpose().map(drop)
}

/// Reports that the target is up to date if it is, and prints the template `otherwise` if not.
#[inline(never)]
fn report(run: &Run, outcome: Outcome, otherwise: &'static str, target: &Target) {
    let template = if outcome == Outcome::UpToDate { "\"%\" is up to date\n" } else { otherwise };
    run.say(Message::new(template).name(target.path));
}
