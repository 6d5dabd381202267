//! The app mode: the archive acts as the program that it holds. The first run extracts the files to
//! a cache, and later runs start the program from there.
//!
//! This module is the *warm start*, which finds the files already in the cache. Every start has to
//! decompress this code, so it is kept small. Everything else is in
//! [`cold_start`](super::cold_start), a part that is decompressed only when it is needed.

use core::cell::Cell;

use pack_core::extract::cache::{is_intact, open_entry};
use pack_core::format::section::Tag;
use pack_core::message::Result;
use pack_core::os::{self, CURRENT_DIRECTORY};
use pack_core::text::without;

use crate::command::{exit_cannot_run, stored_command};
use crate::places::first_usable;
use crate::run::Run;
use crate::system;

/// The prefix of the archive's own options. All other arguments go to the program.
pub const PREFIX: &str = "--pack-";

#[inline(never)]
pub fn run(run: &mut Run) -> Result<()> {
    let arguments = run.invocation.arguments;
    let has_options =
        arguments.first().is_some_and(|argument| without(argument, PREFIX.as_bytes()).is_some());
    let is_refused = run.archive.index.sections.has(Tag::NeedsRoot) && os::user_id() != 0;
    if has_options || is_refused {
        return (run.cold_start().run_with_options)(run);
    }
    (run.arguments.rest, run.arguments.prefix) = (arguments, PREFIX);
    start(run, ensure_in_cache(run)?)
}

/// Replaces this process with the command. `tree` is the absolute path of the extracted files.
#[inline(never)]
pub fn start(run: &Run, tree: &[u8]) -> ! {
    let command = stored_command(run, tree);
    if let Some(cleanup) = run.cleanup {
        (cleanup.after_app)(run, &command, tree);
    }
    exit_cannot_run(&command, command.exec())
}

/// Returns the absolute path of the app's files. Uses the first cache that has them or can hold
/// them, and extracts them if necessary.
#[inline(never)]
pub fn ensure_in_cache(run: &Run) -> Result<&'static [u8]> {
    let has_consent = Cell::new(false);
    let entry = first_usable(run, system::caches(), "PACK_CACHE_DIR", &|place, cache| {
        let entry = open_entry(place, cache, run.archive.name_in_cache(cache), true)?;
        let is_ready = || is_intact(&run.archive.index, &entry.directory);
        if is_ready() {
            return Ok(entry);
        }
        // If several first runs start at once, one extracts and the others wait here for it.
        entry.directory.lock();
        if is_ready() {
            return Ok(entry);
        }
        let outcome = entry.check_volume(&run.archive).and_then(|()| {
            (run.cold_start().fill_entry)(run, &entry, place, has_consent.replace(true))
        });
        if outcome.is_err() {
            let _ = CURRENT_DIRECTORY.remove_directory(entry.path);
        }
        outcome.map(|()| entry)
    })?;
    Ok(entry.path)
}
