//! Runs an archive as the program that it holds, from a cache that it fills on first use.
//!
//! This is the *warm start*, which finds the files in the cache. Each start unpacks this code, so
//! all else is in [`cold_start`](crate::cold_start), a part that is unpacked only when it is needed.

use core::cell::Cell;

use pack_core::extract::cache::{is_intact, open_entry};
use pack_core::format::section::Tag;
use pack_core::message::Result;
use pack_core::os::{self, CURRENT_DIRECTORY};
use pack_core::text::without;

use crate::command::{exit_cannot_run, stored_command};
use crate::places::first_usable;
use crate::run::Run;

/// What the archive's own options start with.
pub const PREFIX: &str = "--pack-";

#[inline(never)]
pub fn run(run: &mut Run) -> Result<()> {
    let words = run.invocation.arguments;
    let has_options = words.first().is_some_and(|word| without(word, PREFIX.as_bytes()).is_some());
    let is_refused = run.archive.index.sections.has(Tag::NeedsRoot) && os::user_id() != 0;
    if has_options || is_refused {
        return (run.cold_start().run_in_full)(run);
    }
    (run.arguments.rest, run.arguments.prefix) = (words, PREFIX);
    start(run, in_cache(run)?)
}

/// Becomes the command, whose files are at the absolute path `tree`.
#[inline(never)]
pub fn start(run: &Run, tree: &[u8]) -> ! {
    let command = stored_command(run, tree);
    if let Some(cleanup) = run.cleanup {
        (cleanup.after_app)(run, &command, tree);
    }
    exit_cannot_run(&command, command.exec())
}

/// The absolute path of the app's files, in the first cache that has them or can take them.
#[inline(never)]
pub fn in_cache(run: &Run) -> Result<&'static [u8]> {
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
            (run.cold_start().fill_entry)(run, &entry, place, has_consent.replace(true))
        });
        if outcome.is_err() {
            let _ = CURRENT_DIRECTORY.remove_directory(entry.path);
        }
        outcome.map(|()| entry)
    })?;
    Ok(entry.path)
}
