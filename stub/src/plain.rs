//! An archive without a command: it extracts itself.

use pack_core::extract::{Options, Overwrite, Target};
use pack_core::message::{Cause, Message, Result};
use pack_core::os::{self, Dialogs, Interruptions};
use pack_core::{example_call, with_modes};

use crate::arguments::{Flag, Syntax};
use crate::exit::{FAILURE, WRONG_USAGE, fail};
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
    if let Some(word) = run.arguments.rest.first() {
        fail(Message::new("unexpected argument \"%\"\nhint: see --help").name(word), WRONG_USAGE);
    }
    run.answer_questions(&SYNTAX);
    if run.has(Flag::Check) { run.check() } else { extract(run) }
}

#[inline(never)]
pub fn extract(run: &Run) -> Result<()> {
    run.greet();
    run.admit(None)?;
    let held = Interruptions::hold();
    let outcome = extract_to_target(run, held);
    if let Ok(target) = &outcome {
        run.clean_up(target, held);
    }
    held.release();
    run.say(Message::new("extracted to \"%\"\n").name(outcome?.path));
    Ok(())
}

/// Extracts to where the user said, or else to the archive's default.
#[inline(never)]
pub fn extract_to_target<'a>(run: &Run<'a>, held: Interruptions) -> Result<Target<'a>> {
    if let Some(dialogs) = os::dialogs() {
        return extract_asking(run, dialogs, held);
    }
    let target = Target::make(&run.archive, run.arguments.target)?;
    run.extract(&target, run.options(), held)?;
    Ok(target)
}

/// Whoever double-clicks can give no options, and is asked in their place.
fn extract_asking<'a>(run: &Run<'a>, dialogs: &Dialogs, held: Interruptions) -> Result<Target<'a>> {
    let target = Target::make(&run.archive, run.choose_target())?;
    let options = Options { conflict_hint: "", ..run.options() };
    match run.extract(&target, options, held) {
        Err(conflict) if conflict.cause() == Some(Cause::System(os::Error::EXISTS)) => {
            let question = conflict.then("\n\nReplace the files that are there?");
            if !(dialogs.confirm)(question.as_bytes()) {
                os::exit(FAILURE);
            }
            run.extract(&target, Options { overwrite: Overwrite::Files, ..options }, held)?;
        }
        outcome => outcome?,
    }
    Ok(target)
}
