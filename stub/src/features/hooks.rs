//! Hooks: the `--before` program runs before the extraction, and the `--cleanup` program at the
//! end.

use alloc::vec::Vec;

use pack_core::codec::DecodeError;
use pack_core::extract::{Target, remove_tree};
use pack_core::format::section::Tag;
use pack_core::format::template::expand;
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Command, Exit, Interruptions};
use pack_core::platform::SEPARATOR;
use pack_core::text::{join, push_slice, without};

use crate::arguments::Flag;
use crate::command::{exit_cannot_run, stored_command};
use crate::exit::{FAILURE, fail};
use crate::modes::installer::{extract_to_temporary, fill_temporary, remove_temporary};
use crate::parts;
use crate::places::make_directory;
use crate::run::{Before, Cleanup, Run};

pub const BEFORE: Before = Before { or_exit: before_or_exit, run: before };
pub const CLEANUP: Cleanup = Cleanup { now: clean_up, after_app, anywhere };

/// Runs the `--before` program. If the program fails, this exits with the program's status, after
/// removing the directory `prepared` if it is empty.
#[inline(never)]
#[allow(unsafe_code, reason = "only the caller knows that no other thread runs")]
fn before_or_exit(run: &Run, prepared: Option<&Target>) {
    if run.has(Flag::Noexec) {
        return;
    }
    if run.archive.index.sections.has(Tag::CacheName) {
        // SAFETY: other threads exist only inside `os::run_on`, and no job of theirs calls this.
        unsafe { os::load_deferred_parts() };
    }
    let interruptions = Interruptions::hold();
    let outcome = before(run, interruptions);
    if matches!(outcome, Ok(exit) if exit.is_success()) && !interruptions.arrived() {
        return interruptions.release();
    }
    if let Some(target) = prepared {
        let _ = CURRENT_DIRECTORY.remove_directory(target.path);
    }
    exit_with(outcome, interruptions)
}

/// The program runs in a private directory, so that its failure leaves no trace in the target.
#[inline(never)]
fn before(run: &Run, interruptions: Interruptions) -> Result<Exit> {
    run_alone(run, Tag::Before, run.arguments.rest, interruptions)
}

/// Extracts only the program of section `tag` to a temporary directory, and runs it there.
#[inline(never)]
fn run_alone(
    run: &Run,
    tag: Tag,
    arguments: &[&'static [u8]],
    interruptions: Interruptions,
) -> Result<Exit> {
    let mut hook_run = Run { archive: run.archive.with_only(packed_path(run, tag)), ..*run };
    hook_run.arguments.set(Flag::Quiet);
    let is_secret_update =
        run.archive.index.sections.has(Tag::Update) && parts::decryption().is_some();
    let target = match is_secret_update {
        true => extract_into_target(&hook_run, interruptions),
        false => extract_to_temporary(&hook_run, interruptions),
    }?;
    // If Ctrl-C came before the child process exists, the child would never receive it.
    let outcome = if interruptions.arrived() {
        Err(run.archive.source.undecodable(DecodeError::Interrupted))
    } else {
        run_hook(run, tag, arguments, target.path, interruptions)
    };
    remove_temporary(target);
    outcome
}

/// An encrypted update puts no plain bytes in the temporary directory, so it extracts a hook inside
/// its target. The update has locked that target, so the name need not be random.
fn extract_into_target(run: &Run, interruptions: Interruptions) -> Result<Target<'static>> {
    let tree = run.invocation.environment.get(b"PACK_TARGET");
    let path = &*join(&[tree, &[SEPARATOR], b".pack-hook"]).leak();
    remove_tree(&CURRENT_DIRECTORY, path);
    let target =
        make_directory(path, 0o700).map_err(|error| Message::cannot("extract to", tree, error));
    target.and_then(|target| fill_temporary(run, target, interruptions)).or_else(|refusal| {
        (run.options().warn)(refusal.then("; the hook runs from the temporary directory"));
        extract_to_temporary(run, interruptions)
    })
}

/// The path of a hook's program in the archive. It is empty for a program of the user's machine.
#[inline(never)]
fn packed_path<'a>(run: &Run<'a>, tag: Tag) -> &'a [u8] {
    let program = run.archive.index.sections.byte_strings(tag).next().unwrap_or_default();
    without(program, b"./").unwrap_or_default()
}

#[inline(never)]
fn clean_up(run: &Run, tree: &[u8], interruptions: Interruptions) {
    clean_up_in(run, Some(tree), interruptions);
}

#[inline(never)]
fn anywhere(run: &Run, tree: Option<&[u8]>, interruptions: Interruptions) -> bool {
    let program = packed_path(run, Tag::Cleanup);
    let has_program = |tree: &&[u8]| {
        let status = CURRENT_DIRECTORY.follow(tree).and_then(|tree| tree.status_of(program));
        program.is_empty() || status.is_ok()
    };
    clean_up_in(run, tree.filter(has_program), interruptions)
}

/// Without a `tree`, the program is extracted alone.
#[inline(never)]
fn clean_up_in(run: &Run, tree: Option<&[u8]>, interruptions: Interruptions) -> bool {
    if run.has(Flag::Noexec) {
        return false;
    }
    // The signal that interrupted the work must not interrupt the cleanup too.
    let pending = interruptions.set_aside();
    let outcome = match tree {
        Some(tree) => run_hook(run, Tag::Cleanup, &[], tree, interruptions),
        None => run_alone(run, Tag::Cleanup, &[], interruptions),
    };
    let failure = match outcome {
        Ok(exit) if exit.is_success() => None,
        Ok(exit) => {
            Some(Message::new("the cleanup ended with status %").number(exit.code().into()))
        }
        Err(error) => Some(error),
    };
    let has_succeeded = failure.map(run.options().warn).is_none();
    pending.put_back();
    has_succeeded
}

#[inline(never)]
fn after_app(run: &Run, command: &Command, tree: &[u8]) -> ! {
    let interruptions = Interruptions::hold();
    let outcome = command.run(&CURRENT_DIRECTORY, interruptions, exit_cannot_run);
    clean_up(run, tree, interruptions);
    exit_with(
        outcome.map_err(|error| Message::cannot("run", command.program, error)),
        interruptions,
    )
}

/// Runs the program of section `tag` in `tree`, with the variables that the command gets.
#[inline(never)]
fn run_hook(
    run: &Run,
    tag: Tag,
    more_arguments: &[&'static [u8]],
    tree: &[u8],
    interruptions: Interruptions,
) -> Result<Exit> {
    let tree = os::absolute(tree);
    let mut words =
        run.archive.index.sections.byte_strings(tag).map(|word| &*expand(word, tree, b"").leak());
    let program = words.next().unwrap_or_default();
    let mut arguments = Vec::new();
    for word in words.chain(more_arguments.iter().copied()) {
        push_slice(&mut arguments, word);
    }
    let mut environment = stored_command(run, tree).environment;
    if !environment.get(b"PWD").is_empty() {
        environment.set(b"PWD", tree);
    }
    let command = Command { program, called: program, arguments, environment };
    CURRENT_DIRECTORY
        .follow(tree)
        .and_then(|directory| command.run(&directory, interruptions, exit_cannot_run))
        .map_err(|error| Message::cannot("run", program, error))
}

fn exit_with(outcome: Result<Exit>, interruptions: Interruptions) -> ! {
    interruptions.release();
    match outcome {
        Ok(exit) => exit.repeat(),
        Err(error) => fail(error, FAILURE),
    }
}
