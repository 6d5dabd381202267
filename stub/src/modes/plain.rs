//! The plain mode: an archive without a command, which only extracts itself.

use pack_core::extract::{Options, Overwrite, Target};
use pack_core::message::{Cause, Message, Result};
use pack_core::os::{self, Dialogs, Interruptions, Purpose};
use pack_core::{example_call, on_windows, with_modes};

use crate::arguments::{Flag, Syntax};
use crate::exit::{WRONG_USAGE, fail};
use crate::run::Run;

pub const SYNTAX: Syntax = Syntax {
    prefix: "--",
    own_flags: &[],
    help: concat!(
        "Usage: % [OPTION...]\n",
        "Extracts itself.\n",
        "  --target DIR  extract to DIR\n",
        "  --overwrite   replace existing files\n",
        with_modes!("  --setuid      restore setuid and setgid bits\n"),
        "  --accept      accept the licence, if there is one\n",
        on_windows!("  --log FILE    append the messages to FILE\n"),
        on_windows!("  /S, /quiet, /silent and -y mean --quiet: ask nothing\n"),
        "  --list, --info, --check, --quiet, --help\n",
        "Example: ",
        example_call!("x"),
        " --target out\n",
    ),
    conflict_hint: Options::CAUTIOUS.conflict_hint,
    summary: |archive| archive.plain_summary(),
};

#[inline(never)]
pub fn run(run: &mut Run) -> Result<()> {
    run.parse_arguments(&SYNTAX);
    if let Some(argument) = run.arguments.rest.first() {
        fail(
            Message::new("unexpected argument \"%\"\nhint: see --help").name(argument),
            WRONG_USAGE,
        );
    }
    run.answer_queries(&SYNTAX);
    if run.has(Flag::Check) { run.check() } else { extract(run) }
}

#[inline(never)]
pub fn extract(run: &Run) -> Result<()> {
    run.show_label();
    run.ask_permission(None)?;
    let interruptions = Interruptions::hold();
    let outcome = extract_to_target(run, interruptions);
    match &outcome {
        Ok(target) => run.clean_up(target, interruptions),
        Err(_) => run.clean_up_after_failure(interruptions),
    }
    interruptions.release();
    run.report("extracted to \"%\"\n", "The files have been extracted to \"%\".", &outcome?);
    Ok(())
}

/// Extracts to `--target`, or else to the archive's default directory.
#[inline(never)]
pub fn extract_to_target<'a>(run: &Run<'a>, interruptions: Interruptions) -> Result<Target<'a>> {
    if let Some(dialogs) = os::dialogs() {
        return extract_with_dialogs(run, dialogs, interruptions);
    }
    let target = Target::make(&run.archive, run.arguments.target)?;
    run.extract(&target, run.options(), interruptions)?;
    Ok(target)
}

/// A user who double-clicks cannot pass `--target` or `--overwrite`, so dialogs ask instead.
fn extract_with_dialogs<'a>(
    run: &Run<'a>,
    dialogs: &Dialogs,
    interruptions: Interruptions,
) -> Result<Target<'a>> {
    let target = Target::make(&run.archive, run.choose_target(Purpose::Extraction)?)?;
    let options = Options { conflict_hint: "", ..run.options() };
    match run.extract(&target, options, interruptions) {
        Err(conflict) if conflict.cause() == Some(Cause::System(os::Error::EXISTS)) => {
            let question = conflict.then("\n\nReplace the files that are there?");
            if !(dialogs.confirm)(question.as_bytes()) {
                return Err(run.cancel(dialogs));
            }
            run.extract(
                &target,
                Options { overwrite: Overwrite::Files, ..options },
                interruptions,
            )?;
        }
        outcome => outcome?,
    }
    Ok(target)
}
