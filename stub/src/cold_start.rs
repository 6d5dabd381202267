//! What an app's warm start does without: its own options, and extracting.

use pack_core::codec::Progress;
use pack_core::extract::cache::{expire_versions, is_intact, open_entry};
use pack_core::extract::{IsDone, Options, Overwrite, Target, remove_tree};
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Interruptions, Place};
use pack_core::with_modes;

use crate::app::{PREFIX, in_cache, start};
use crate::arguments::{Flag, Syntax};
use crate::exit::{FAILURE, fail, printed};
use crate::run::{ColdStart, Run};

const SYNTAX: Syntax = Syntax {
    prefix: PREFIX,
    own_flags: &[("clean", Flag::Clean)],
    help: concat!(
        "Usage: % [--pack-OPTION...] [ARG...]\n",
        "A program in one file. All ARGs are its own, --help too. The file's options start with --pack-:\n",
        "  target DIR  extract to DIR, not to the cache\n",
        "  overwrite   replace files in DIR\n",
        "  noexec      extract, and print where to\n",
        "  accept      accept the licence, if there is one\n",
        with_modes!("  setuid      restore setuid and setgid bits\n"),
        "  check       verify this file, and renew the cached files\n",
        "  clean       remove the cached files\n",
        "  list, info, quiet, help\n",
        "Example: tool --pack-list\n",
    ),
    conflict_hint: "\nhint: pass --pack-overwrite to replace it",
    summary: |archive| archive.summary(),
};

const NEVER_DONE: IsDone = Options::CAUTIOUS.is_done;

pub const COLD_START: ColdStart = ColdStart { run_in_full, fill_entry };

#[inline(never)]
fn run_in_full(run: &mut Run) -> Result<()> {
    run.parse_arguments(&SYNTAX);
    run.answer_questions(&SYNTAX);
    if run.has(Flag::Check) {
        run.archive.check(&run.options())?;
        run.say_intact();
        // A start looks only at names and lengths, so this is how other harm is mended.
        return each_cached(run, |run, entry| {
            match is_intact(&run.archive.index, &entry.directory) {
                true => fill(run, entry, Overwrite::Everything, NEVER_DONE),
                false => Ok(()),
            }
        });
    }
    if run.has(Flag::Clean) {
        return each_cached(run, |run, entry| {
            if os::is_in_use(os::split_path(entry.path).1) == Some(true) {
                run.say(Message::new("kept \"%\": it is running\n").name(entry.path));
            } else {
                remove_tree(&CURRENT_DIRECTORY, entry.path);
            }
            Ok(())
        });
    }
    let tree = match run.arguments.target {
        Some(_) => os::absolute(in_target(run)?),
        None => in_cache(run)?,
    };
    if run.has(Flag::Noexec) {
        return printed(Message::new("%\n").bytes(tree).print());
    }
    start(run, tree)
}

fn in_target<'a>(run: &Run<'a>) -> Result<&'a [u8]> {
    run.admit(None)?;
    let target = Target::make(&run.archive, run.arguments.target)?;
    // An earlier start's files are no conflict, and no name or time tells them from another version's.
    let overwrite = if run.has(Flag::Overwrite) { Overwrite::Files } else { Overwrite::Identical };
    fill(run, &target, overwrite, NEVER_DONE).map(|()| target.path)
}

#[inline(never)]
fn fill_entry(run: &Run, entry: &Target, place: &Place, has_consent: bool) -> Result<()> {
    if !has_consent {
        run.admit(Some(entry)).unwrap_or_else(|refusal| fail(refusal, FAILURE));
    }
    // The entry's lock does not reach another host, whose program may be using the files by now.
    fill(run, entry, Overwrite::Everything, is_intact)?;
    let (cache, name) = os::split_path(entry.path);
    expire_versions(place, cache, name);
    Ok(())
}

/// Extracts without a progress bar: what the user sees is the program's.
#[inline(never)]
fn fill(run: &Run, target: &Target, overwrite: Overwrite, is_done: IsDone) -> Result<()> {
    let is_durable = overwrite == Overwrite::Everything;
    let held = Interruptions::hold();
    let progress = Progress(&|_| !held.arrived());
    let options =
        Options { overwrite, is_durable, waits: true, is_done, progress, ..run.options() };
    let outcome = target.extract(&run.archive, &options);
    held.release();
    outcome
}

/// Does something to this app's entry in each cache that has one, under its lock.
#[inline(never)]
fn each_cached(run: &Run, act: fn(&Run, &Target) -> Result<()>) -> Result<()> {
    for place in &os::CACHES {
        if let Some(cache) = place.path(run.invocation.environment)
            && let Ok(entry) = open_entry(place, cache, run.archive.name_in_cache(cache), false)
        {
            entry.directory.lock();
            act(run, &entry)?;
        }
    }
    Ok(())
}
