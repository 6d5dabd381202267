//! An update: it makes a tree of the old release into the new one, and may then run its command there.

use alloc::boxed::Box;

use pack_core::codec::Progress;
use pack_core::extract::update::{Deflate, Outcome, Updater};
use pack_core::extract::{Options, Target};
use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{self, Interruptions, Invocation};
use pack_core::{example_call, with_modes};

use crate::arguments::{Flag, Syntax};
use crate::exit::{WRONG_USAGE, fail, printed};
use crate::installer::install;
use crate::progress::Bar;
use crate::run::Run;

const SYNTAX: Syntax = Syntax {
    prefix: "--",
    own_flags: &[],
    help: concat!(
        "Usage: % [OPTION...] [--] [ARG...]\n",
        "Updates the files of an earlier release. If it has a command, it then runs that there with ARGs.\n",
        "  --target DIR  where the earlier release is\n",
        "  --check       only tell whether it would apply to the --target\n",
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
    if let Some(word) = run.arguments.rest.first().filter(|_| !has_command) {
        fail(Message::new("unexpected argument \"%\"\nhint: see --help").name(word), WRONG_USAGE);
    }
    let updater = Updater::new(&run.archive, deflate)?;
    if run.has(Flag::List) && !run.has(Flag::Help) && !run.has(Flag::Info) {
        return printed(updater.print_list());
    }
    run.answer_questions(&SYNTAX);
    if run.has(Flag::Check) {
        run.check()?;
        if run.arguments.target.is_none() {
            return Ok(());
        }
    } else {
        run.greet();
    }
    let target = updater.open_target(run.choose_target())?;
    // Nobody is asked anything, and no service is stopped, for an update that will not apply.
    if run.has(Flag::Check) || run.ask_consent.is_some() || run.before.is_some() {
        let outcome = updater.examine(&target, &run.options())?;
        if run.has(Flag::Check) || outcome == Outcome::UpToDate {
            tell(run, outcome, "\"%\" can be updated\n", &target);
            return Ok(());
        }
        run.invocation = with_target(run.invocation, &target);
        run.admit(None)?;
    }
    apply(run, &updater, &target, has_command && !run.has(Flag::Noexec))
}

/// The `--before` program runs elsewhere, and has no other way to find the release that it is to stop.
fn with_target(invocation: &Invocation, target: &Target) -> &'static Invocation {
    let mut environment = invocation.environment;
    environment.set(b"PACK_TARGET", os::absolute(target.path));
    Box::leak(Box::new(Invocation { environment, ..*invocation }))
}

fn apply(run: &Run, updater: &Updater, target: &Target, runs_command: bool) -> Result<()> {
    let held = Interruptions::hold();
    let bar = if run.has(Flag::Quiet) { None } else { Bar::start(run.archive.index.decoded_size) };
    let watch = |bytes: usize| {
        bar.iter().for_each(|bar| bar.advance(bytes as u64));
        !held.arrived()
    };
    let (options, mut ended) = (Options { progress: Progress(&watch), ..run.options() }, None);
    let outcome = updater.apply(target, &options, &mut || {
        bar.iter().for_each(Bar::erase);
        tell(run, Outcome::Applies, "updated \"%\"\n", target);
        if runs_command {
            ended = Some(install(run, target, held));
        } else {
            run.clean_up(target, held);
        }
        // A command that an interruption has kept from starting is left to the next run.
        !(matches!(ended, Some(Err(_))) && held.arrived())
    });
    if let Some(Ok(exit)) = ended {
        exit.repeat();
    }
    drop(bar);
    held.release();
    if outcome? == Outcome::UpToDate {
        tell(run, Outcome::UpToDate, "", target);
    }
    ended.transpose().map(drop)
}

/// Says that the target is up to date, or else `otherwise`.
#[inline(never)]
fn tell(run: &Run, outcome: Outcome, otherwise: &'static str, target: &Target) {
    let template = if outcome == Outcome::UpToDate { "\"%\" is up to date\n" } else { otherwise };
    run.say(Message::new(template).name(target.path));
}
