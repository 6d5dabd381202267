//! Runs an archive as the program that it holds, from a cache that it fills on first use.

use super::arguments::Flag;
use super::command::Command;
use super::intact::is_intact;
use super::{HERE, Run, released};
use crate::extract::{Target, remove_tree};
use crate::format::section::Tag;
use crate::message::{Message, Result};
use crate::places::{CACHES, open_trusted};
use crate::sys::signal::Held;
use crate::sys::{Fd, absolute};
use crate::text::join;

pub fn run(run: &Run) -> Result<()> {
    if run.arguments.has(Flag::Clean) {
        clean(run);
        return Ok(());
    }
    let (target, ready) = match run.arguments.target {
        Some(_) => (Target::make(&run.archive, run.arguments.target)?, false),
        None => run.first_usable(CACHES, "XDG_CACHE_HOME", usable_entry)?,
    };
    if !ready {
        run.obtain_consent()?;
        let held = Held::hold();
        released(held, run.watched(Some(&target), Some(held)))?;
        held.restore();
    }
    let tree = absolute(target.path);
    drop(target);
    if run.arguments.has(Flag::Noexec) {
        let printed = Message::new("%\n").bytes(tree).flush(Fd::STDOUT);
        return printed.map_err(|errno| Message::cannot("write", b"-", errno));
    }
    let mut command = Command::new(run, tree);
    command.set(b"PACK_DIR=", tree);
    Err(command.execute())
}

/// This archive's directory in `cache`.
#[inline(never)]
fn entry(run: &Run, cache: &[u8], create: bool) -> Result<Target<'static>> {
    let path = join(&[cache, b"/", run.archive.index.sections.get(Tag::CacheName)]).leak();
    Ok(Target::existing(open_trusted(path, cache.len(), create)?, path))
}

/// The entry, and whether it is ready. One that is not comes locked, and has room.
fn usable_entry(run: &Run, cache: &[u8]) -> Result<(Target<'static>, bool)> {
    let target = entry(run, cache, true)?;
    let mut ready = is_intact(&run.archive.index, *target.directory);
    if !ready {
        // Of many first runs at once, one extracts and the others find it done.
        let _ = target.directory.lock();
        ready = is_intact(&run.archive.index, *target.directory);
    }
    if !ready && let Err(refusal) = target.check_volume(&run.archive, true) {
        let _ = HERE.remove_directory(target.path);
        return Err(refusal);
    }
    Ok((target, ready))
}

fn clean(run: &Run) {
    let mut caches = CACHES;
    while let Some(cache) = caches.next(run.environment) {
        if let Ok(target) = entry(run, cache, false) {
            let _ = target.directory.lock();
            remove_tree(HERE, target.path);
        }
    }
}
