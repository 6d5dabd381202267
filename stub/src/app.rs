//! Runs an archive as the program that it holds, from a cache that it fills on first use.

use core::cell::Cell;

use pack_core::extract::cache::{expire_versions, is_intact, open_entry};
use pack_core::extract::{IsDone, Options, Overwrite, Target, remove_tree};
use pack_core::format::section::Tag;
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Interruptions};

use crate::arguments::{Flag, Syntax};
use crate::command::{give_up, stored_command};
use crate::exit::{FAILURE, fail, printed};
use crate::places::first_usable;
use crate::run::{Filler, Run};

pub const PREFIX: &str = "--pack-";

const SYNTAX: Syntax = Syntax {
    prefix: PREFIX,
    own_flags: &[("clean", Flag::Clean)],
    help: "\
Usage: % [--pack-OPTION...] [ARG...]
A program in one file. All ARGs are its own, --help too. The file's options start with --pack-:
  target DIR  extract to DIR, not to the cache
  overwrite   replace files in DIR
  noexec      extract, and print where to
  accept      accept the licence, if there is one
  setuid      restore setuid and setgid bits
  check       verify this file, and renew the cached files
  clean       remove the cached files
  list, info, quiet, help
Example: ./tool --pack-list
",
    conflict_hint: "\nhint: pass --pack-overwrite to replace it",
    summary: |archive| archive.summary(),
};

const NEVER_DONE: IsDone = Options::CAUTIOUS.is_done;

pub const FILLER: Filler = Filler { fill, check: |run| run.check() };

#[inline(never)]
pub fn run(run: &mut Run) -> Result<()> {
    run.parse_arguments(&SYNTAX);
    run.answer_questions(&SYNTAX);
    if run.has(Flag::Check) {
        (run.filler().check)(run)?;
        // A start looks only at names and lengths, so this is how other harm is mended.
        return each_cached(run, |run, entry| {
            match is_intact(&run.archive.index, &entry.directory) {
                true => (run.filler().fill)(run, entry, Overwrite::Everything, NEVER_DONE),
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
        Some(_) => in_target(run)?,
        None => in_cache(run)?,
    };
    let tree = os::absolute(tree);
    if run.has(Flag::Noexec) {
        return printed(Message::new("%\n").bytes(tree).print());
    }
    let command = stored_command(run, tree);
    if let Some(cleanup) = run.cleanup {
        (cleanup.after_app)(run, &command, tree);
    }
    give_up(&command, command.take_over())
}

fn in_target<'a>(run: &Run<'a>) -> Result<&'a [u8]> {
    run.admit(None)?;
    let target = Target::make(&run.archive, run.arguments.target)?;
    // An earlier start's files are no conflict, and no name or time tells them from another version's.
    let overwrite = if run.has(Flag::Overwrite) { Overwrite::Files } else { Overwrite::Identical };
    (run.filler().fill)(run, &target, overwrite, NEVER_DONE).map(|()| target.path)
}

fn in_cache(run: &Run) -> Result<&'static [u8]> {
    let has_consent = Cell::new(false);
    let entry = first_usable(run, &os::CACHES, "PACK_CACHE_DIR", &|place, cache| {
        let entry = open_entry(place, cache, run.archive.name_in_cache(cache), true)?;
        let is_ready = || is_intact(&run.archive.index, &entry.directory);
        if is_ready() {
            return Ok(entry);
        }
        // Of many first runs at once, one extracts and the others find it done.
        entry.directory.lock();
        if is_ready() {
            return Ok(entry);
        }
        let outcome = entry.check_volume(&run.archive).and_then(|()| {
            if !has_consent.replace(true) {
                run.admit(Some(&entry)).unwrap_or_else(|refusal| fail(refusal, FAILURE));
            }
            // That lock does not reach another host, whose program may be using the files by now.
            (run.filler().fill)(run, &entry, Overwrite::Everything, is_intact)
        });
        if outcome.is_err() {
            let _ = CURRENT_DIRECTORY.remove_directory(entry.path);
        } else {
            expire_versions(place, cache, run.section(Tag::CacheName));
        }
        outcome.map(|()| entry)
    })?;
    Ok(entry.path)
}

#[inline(never)]
fn fill(run: &Run, target: &Target, overwrite: Overwrite, is_done: IsDone) -> Result<()> {
    let is_durable = overwrite == Overwrite::Everything;
    let held = Interruptions::hold();
    let options = Options { overwrite, is_durable, waits: true, is_done, ..run.options() };
    let outcome = run.extract(target, options, held);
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
