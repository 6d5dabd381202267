//! The *cold start* of an app: everything that a start from the cache does not need. It handles the
//! `--pack-` options, and extracts the files.

use pack_core::codec::Progress;
use pack_core::extract::cache::{expire_versions, is_intact, open_entry};
use pack_core::extract::{IsDone, Options, Overwrite, Target, remove_tree};
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Interruptions, Place};
use pack_core::{on_windows, with_modes};

use super::app::{PREFIX, ensure_in_cache, start};
use crate::arguments::{Flag, Syntax};
use crate::exit::{FAILURE, check_printed, fail};
use crate::run::{ColdStart, Run};
use crate::system;

const SYNTAX: Syntax = Syntax {
    prefix: PREFIX,
    own_flags: &[("clean", Flag::Clean)],
    help: concat!(
        "Usage: % [--pack-OPTION...] [ARG...]\n",
        "A program in one file. All ARGs go to the program, --help too.\n",
        "The file's own options start with --pack-:\n",
        "  target DIR  extract to DIR, not to the cache\n",
        "  overwrite   replace files in DIR\n",
        "  noexec      only extract, and print the directory\n",
        "  accept      accept the licence, if there is one\n",
        with_modes!("  setuid      restore setuid and setgid bits\n"),
        "  check       verify this file, and repair the cached files\n",
        "  clean       remove the cached files\n",
        on_windows!("  log FILE    append the file's own messages to FILE\n"),
        "  list, info, quiet, help\n",
        "Example: tool --pack-list\n",
    ),
    conflict_hint: "\nhint: pass --pack-overwrite to replace it",
    summary: |archive| archive.summary(),
};

const NEVER_DONE: IsDone = Options::CAUTIOUS.is_done;

pub const COLD_START: ColdStart = ColdStart { run_with_options, fill_entry };

#[inline(never)]
fn run_with_options(run: &mut Run) -> Result<()> {
    run.parse_arguments(&SYNTAX);
    run.answer_queries(&SYNTAX);
    if run.has(Flag::Check) {
        run.archive.check(&run.options())?;
        run.say_intact();
        // A normal start checks only names and sizes, so this is the way to repair other damage.
        return for_each_cache_entry(run, |run, entry| {
            match is_intact(&run.archive.index, &entry.directory) {
                true => extract(run, entry, Overwrite::Everything, NEVER_DONE),
                false => Ok(()),
            }
        });
    }
    if run.has(Flag::Clean) {
        return for_each_cache_entry(run, |run, entry| {
            if os::is_in_use(os::split_path(entry.path).1) == Some(true) {
                run.say(Message::new("kept \"%\": it is running\n").name(entry.path));
            } else {
                remove_tree(&CURRENT_DIRECTORY, entry.path);
            }
            Ok(())
        });
    }
    let tree = match run.arguments.target {
        Some(_) => os::absolute(extract_to_target(run)?),
        None => ensure_in_cache(run)?,
    };
    if run.has(Flag::Noexec) {
        return check_printed(Message::new("%\n").bytes(tree).print());
    }
    start(run, tree)
}

fn extract_to_target<'a>(run: &Run<'a>) -> Result<&'a [u8]> {
    run.ask_permission(None)?;
    let target = Target::make(&run.archive, run.arguments.target)?;
    // Files from an earlier start are not a conflict. Only their contents can tell them from
    // another version's files.
    let overwrite = if run.has(Flag::Overwrite) { Overwrite::Files } else { Overwrite::Identical };
    extract(run, &target, overwrite, NEVER_DONE).map(|()| target.path)
}

#[inline(never)]
fn fill_entry(run: &Run, entry: &Target, place: &Place, has_consent: bool) -> Result<()> {
    if !has_consent {
        run.ask_permission(Some(entry)).unwrap_or_else(|refusal| fail(refusal, FAILURE));
    }
    // The lock may not reach other hosts that share the cache, and one of them may be running the
    // app by now. So `is_intact` stops the extraction from replacing a complete entry.
    extract(run, entry, Overwrite::Everything, is_intact)?;
    let (cache, name) = os::split_path(entry.path);
    expire_versions(place, cache, name);
    Ok(())
}

/// Extracts without a progress bar, so that the user sees only the program's output.
#[inline(never)]
fn extract(run: &Run, target: &Target, overwrite: Overwrite, is_done: IsDone) -> Result<()> {
    let is_durable = overwrite == Overwrite::Everything;
    let interruptions = Interruptions::hold();
    let progress = Progress(&|_| !interruptions.arrived());
    let options =
        Options { overwrite, is_durable, waits: true, is_done, progress, ..run.options() };
    let outcome = target.extract(&run.archive, &options, (run.find_steps)());
    interruptions.release();
    outcome
}

/// Calls `act` on this app's entry in each cache that has one, while holding the entry's lock.
#[inline(never)]
fn for_each_cache_entry(run: &Run, act: fn(&Run, &Target) -> Result<()>) -> Result<()> {
    for place in system::caches() {
        if let Some(cache) = place.path(run.invocation.environment)
            && let Ok(entry) = open_entry(place, cache, run.archive.name_in_cache(cache), false)
        {
            entry.directory.lock();
            act(run, &entry)?;
        }
    }
    Ok(())
}
