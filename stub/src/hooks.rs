//! The programs that run around the rest: `--before` ahead of the extraction, `--cleanup` at the end.

use alloc::vec::Vec;

use pack_core::codec::DecodeError;
use pack_core::extract::{Target, remove_tree};
use pack_core::format::section::Tag;
use pack_core::format::word::expand;
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Command, Exit, Interruptions};
use pack_core::text::{push_word, without};

use crate::arguments::Flag;
use crate::command::{exit_cannot_run, stored_command};
use crate::exit::{FAILURE, fail};
use crate::installer::extract_to_temporary;
use crate::run::{Cleanup, Run};

pub const CLEANUP: Cleanup = Cleanup { now: clean_up, after_app };

/// Runs the `--before` program. If that refuses, this removes `prepared` if it is empty, and ends the
/// process in the same way.
#[inline(never)]
#[allow(unsafe_code, reason = "only the caller knows that no other thread runs")]
pub fn before(run: &Run, prepared: Option<&Target>) {
    if run.has(Flag::Noexec) {
        return;
    }
    if run.archive.index.sections.has(Tag::CacheName) {
        // SAFETY: other threads exist only inside `os::run_on`, and no job of theirs calls this.
        unsafe { os::load_deferred_parts() };
    }
    let held = Interruptions::hold();
    let outcome = extract_and_run_before(run, held);
    if matches!(outcome, Ok(exit) if exit.is_success()) && !held.arrived() {
        return held.release();
    }
    if let Some(target) = prepared {
        let _ = CURRENT_DIRECTORY.remove_directory(target.path);
    }
    end_with(outcome, held)
}

/// The program gets a private directory, so that a refusal leaves no trace in the target.
fn extract_and_run_before(run: &Run, held: Interruptions) -> Result<Exit> {
    let program = run.archive.index.sections.words(Tag::Before).next().unwrap_or_default();
    let archive = run.archive.with_only(without(program, b"./").unwrap_or_default());
    let mut alone = Run { archive, ..*run };
    alone.arguments.set(Flag::Quiet);
    let target = extract_to_temporary(&alone, held)?;
    // A terminal's signal from before the program exists would never reach it.
    let outcome = if held.arrived() {
        Err(run.archive.source.undecodable(DecodeError::Interrupted))
    } else {
        run_hook(run, Tag::Before, run.arguments.rest, target.path, held)
    };
    remove_tree(&CURRENT_DIRECTORY, target.path);
    outcome
}

#[inline(never)]
fn clean_up(run: &Run, tree: &[u8], held: Interruptions) {
    if run.has(Flag::Noexec) {
        return;
    }
    // The signal that ended the work must not end the cleaning up too.
    let waiting = held.set_aside();
    let failure = match run_hook(run, Tag::Cleanup, &[], tree, held) {
        Ok(exit) if exit.is_success() => None,
        Ok(exit) => {
            Some(Message::new("the cleanup ended with status %").number(exit.code().into()))
        }
        Err(error) => Some(error),
    };
    if let Some(failure) = failure {
        (run.options().warn)(failure);
    }
    waiting.put_back();
}

#[inline(never)]
fn after_app(run: &Run, command: &Command, tree: &[u8]) -> ! {
    let held = Interruptions::hold();
    let outcome = command.run(&CURRENT_DIRECTORY, held, exit_cannot_run);
    clean_up(run, tree, held);
    end_with(outcome.map_err(|error| Message::cannot("run", command.program, error)), held)
}

/// Runs the program of section `tag` in `tree`, with the variables that the command gets.
#[inline(never)]
fn run_hook(
    run: &Run,
    tag: Tag,
    more_arguments: &[&'static [u8]],
    tree: &[u8],
    held: Interruptions,
) -> Result<Exit> {
    let tree = os::absolute(tree);
    let mut words =
        run.archive.index.sections.words(tag).map(|word| &*expand(word, tree, b"").leak());
    let program = words.next().unwrap_or_default();
    let mut arguments = Vec::new();
    for word in words.chain(more_arguments.iter().copied()) {
        push_word(&mut arguments, word);
    }
    let mut environment = stored_command(run, tree).environment;
    if !environment.get(b"PWD").is_empty() {
        environment.set(b"PWD", tree);
    }
    let command = Command { program, called: program, arguments, environment };
    CURRENT_DIRECTORY
        .follow(tree)
        .and_then(|directory| command.run(&directory, held, exit_cannot_run))
        .map_err(|error| Message::cannot("run", program, error))
}

fn end_with(outcome: Result<Exit>, held: Interruptions) -> ! {
    held.release();
    match outcome {
        Ok(exit) => exit.repeat(),
        Err(error) => fail(error, FAILURE),
    }
}
