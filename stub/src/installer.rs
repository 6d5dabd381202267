//! Extracts an archive to a temporary directory, runs its command there, and cleans up.

use pack_core::codec::DecodeError;
use pack_core::extract::{Target, remove_tree};
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Exit, Interruptions};
use pack_core::{example_call, with_modes};

use crate::arguments::{Flag, Syntax};
use crate::command::{exit_cannot_run, stored_command};
use crate::places::{first_usable, fresh_directory};
use crate::plain;
use crate::run::Run;

const SYNTAX: Syntax = Syntax {
    help: concat!(
        "Usage: % [OPTION...] [--] [ARG...]\n",
        "Extracts itself to a temporary directory, and runs its command there with ARGs.\n",
        "  --target DIR  extract to DIR, and keep the files\n",
        "  --keep        extract here, and keep the files\n",
        "  --noexec      only extract\n",
        "  --overwrite   replace existing files\n",
        with_modes!("  --setuid      restore setuid and setgid bits\n"),
        "  --accept      accept the licence, if there is one\n",
        "  --list, --info, --check, --quiet, --help\n",
        "Example, for the command's own options: ",
        example_call!("x"),
        " -- --help\n",
    ),
    summary: |archive| archive.summary(),
    ..plain::SYNTAX
};

#[inline(never)]
pub fn run(run: &mut Run) -> Result<()> {
    run.parse_arguments(&SYNTAX);
    run.answer_questions(&SYNTAX);
    if run.has(Flag::Check) {
        return run.check();
    }
    if run.has(Flag::Noexec) {
        return plain::extract(run);
    }
    run.greet();
    run.admit(None)?;
    let held = Interruptions::hold();
    let outcome = if run.arguments.target.is_some() || run.has(Flag::Keep) {
        plain::extract_to_target(run, held).and_then(|target| install(run, &target, held))
    } else {
        extract_to_temporary(run, held).and_then(|target| {
            let outcome = install(run, &target, held);
            remove_tree(&CURRENT_DIRECTORY, target.path);
            outcome
        })
    };
    match outcome {
        Ok(exit) => exit.repeat(),
        Err(error) => {
            held.release();
            Err(error)
        }
    }
}

#[inline(always)]
pub fn extract_to_temporary(run: &Run, held: Interruptions) -> Result<Target<'static>> {
    first_usable(run, &os::TEMPORARY, os::TEMPORARY_VARIABLE, &|_, place| {
        let target = fresh_directory(place, 0o700)?;
        let checked = target.check_volume(&run.archive);
        if let Err(error) = checked.and_then(|()| run.extract(&target, run.options(), held)) {
            remove_tree(&CURRENT_DIRECTORY, target.path);
            return Err(error);
        }
        Ok(target)
    })
}

#[inline(never)]
pub fn install(run: &Run, target: &Target, held: Interruptions) -> Result<Exit> {
    let tree = os::absolute(target.path);
    let mut command = stored_command(run, tree);
    // Programs that trust it, such as make, would otherwise work in the user's directory.
    if !command.environment.get(b"PWD").is_empty() {
        command.environment.set(b"PWD", tree);
    }
    // A terminal's signal from before the command exists would never reach it.
    let outcome = if held.arrived() {
        Err(run.archive.source.undecodable(DecodeError::Interrupted))
    } else {
        let outcome = command.run(&target.directory, held, exit_cannot_run);
        outcome.map_err(|error| Message::cannot("run", command.program, error))
    };
    run.clean_up(target, held);
    outcome
}
