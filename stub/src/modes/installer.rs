//! The installer mode: extracts to a temporary directory, runs the command there, and cleans up.

use pack_core::codec::DecodeError;
use pack_core::extract::{Options, Target, remove_tree};
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Exit, Interruptions};
use pack_core::{example_call, on_windows, with_modes};

use super::plain;
use crate::arguments::{Flag, Syntax};
use crate::command::{exit_cannot_run, stored_command};
use crate::places::{first_usable, make_temporary_directory};
use crate::run::Run;
use crate::system;

const SYNTAX: Syntax = Syntax {
    help: concat!(
        "Usage: % [OPTION...] [--] [ARG...]\n",
        "Extracts itself to a temporary directory, and runs its command there with ARGs.\n",
        "  --target DIR  extract to DIR, and keep the files\n",
        "  --keep        extract to ./NAME, and keep the files\n",
        "  --noexec      only extract, to DIR or ./NAME\n",
        "  --overwrite   replace existing files\n",
        with_modes!("  --setuid      restore setuid and setgid bits\n"),
        "  --accept      accept the licence, if there is one\n",
        on_windows!("  --pack-log FILE  append the messages to FILE\n"),
        "  --list, --info, --check, --quiet, --help\n",
        "NAME is the name that the files were packed under, or else the current directory.\n",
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
    run.answer_queries(&SYNTAX);
    if run.has(Flag::Check) {
        return run.check();
    }
    if run.has(Flag::Noexec) {
        return plain::extract(run);
    }
    run.show_label();
    run.ask_permission(None)?;
    let interruptions = Interruptions::hold();
    let is_kept = run.arguments.target.is_some() || run.has(Flag::Keep);
    let extracted = match is_kept {
        true => plain::extract_to_target(run, interruptions),
        false => extract_to_temporary(run, interruptions),
    };
    let extracted = extracted.inspect_err(|_| run.clean_up_after_failure(interruptions));
    let outcome = extracted.and_then(|target| {
        let outcome = run_command(run, &target, interruptions);
        run.clean_up(&target, interruptions);
        if !is_kept {
            system::wait_for_second_stage(&target, interruptions);
            remove_temporary(target);
        }
        outcome
    });
    match outcome {
        Ok(exit) => exit.repeat(),
        Err(error) => {
            interruptions.release();
            Err(error)
        }
    }
}

#[inline(always)]
pub fn extract_to_temporary(run: &Run, interruptions: Interruptions) -> Result<Target<'static>> {
    first_usable(run, &os::TEMPORARY, os::TEMPORARY_VARIABLE, &|_, place| {
        fill_temporary(
            run,
            make_temporary_directory(place, system::temporary_mode())?,
            interruptions,
        )
    })
}

/// Extracts to a directory that was made for this run, and removes that directory after a failure.
#[inline(never)]
pub fn fill_temporary(
    run: &Run,
    target: Target<'static>,
    interruptions: Interruptions,
) -> Result<Target<'static>> {
    let checked = target.check_volume(&run.archive);
    let options = Options { is_scratch: true, ..run.options() };
    match checked.and_then(|()| run.extract(&target, options, interruptions)) {
        Ok(()) => Ok(target),
        Err(error) => {
            remove_temporary(target);
            Err(error)
        }
    }
}

/// The directory is closed first, because some file systems keep an open one.
#[inline(never)]
pub fn remove_temporary(target: Target) {
    let path = target.path;
    drop(target);
    remove_tree(&CURRENT_DIRECTORY, path);
}

/// Runs the command in `target`.
#[inline(never)]
pub fn run_command(run: &Run, target: &Target, interruptions: Interruptions) -> Result<Exit> {
    let tree = os::absolute(target.path);
    let mut command = stored_command(run, tree);
    // Programs that trust `PWD`, such as make, would otherwise work in the user's directory.
    if !command.environment.get(b"PWD").is_empty() {
        command.environment.set(b"PWD", tree);
    }
    // If Ctrl-C came before the child process exists, the child would never receive it.
    if interruptions.arrived() {
        Err(run.archive.source.undecodable(DecodeError::Interrupted))
    } else {
        let outcome = command.run(&target.directory, interruptions, exit_cannot_run);
        outcome.map_err(|error| Message::cannot("run", command.program, error))
    }
}
