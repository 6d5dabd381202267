//! Refuses the names that would mean something else on this system, or on the target's disk.

use super::open::Archive;
use crate::format::index::{EntryKind, reserve};
use crate::message::{Message, Result};
use crate::os::{Directory, Error, NAME_RULES};

/// 2^64 over the golden ratio, which sends neighbouring numbers far apart.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// Checks what can be checked before the target exists.
#[inline(always)]
pub fn check_names(archive: &Archive) -> Result<()> {
    if NAME_RULES.always_ignores_case { check_ignoring_case(archive) } else { Ok(()) }
}

/// See [`CheckCase`](super::CheckCase).
#[inline(never)]
pub fn check_case(archive: &Archive, target: &Directory, present: &[u8]) -> Result<bool> {
    if target.status_of(&present.to_ascii_uppercase()).is_err() {
        return Ok(false);
    }
    check_ignoring_case(archive).map(|()| true)
}

/// Checks the names for a target that treats `a` and `A` as the same name.
#[inline(never)]
fn check_ignoring_case(archive: &Archive) -> Result<()> {
    let index = &archive.index;
    // A hash table of the names so far, each mixed with its directory's number.
    let size = (2 * index.entries.len()).next_power_of_two();
    let mut seen = reserve(size).map_err(|error| archive.source.undecodable(error))?;
    seen.resize(size, 0u64);
    for entry in index.entries.iter().filter(|entry| entry.is_wanted && !entry.name.is_empty()) {
        let key = (NAME_RULES.fingerprint)(entry.name)
            .wrapping_add(u64::from(entry.parent).wrapping_mul(SPREAD))
            .max(1);
        let mut at = (key >> 32) as usize % size;
        while seen[at] != 0 && seen[at] != key {
            at = (at + 1) % size;
        }
        // Most such targets have no symlinks, and leave out a link from "Tool" to "tool".
        let needs_name =
            entry.depth > 0 && (NAME_RULES.always_ignores_case || entry.kind != EntryKind::Symlink);
        let is_taken = needs_name && core::mem::replace(&mut seen[at], key) == key;
        let clash = Error::NAME_CLASH.reason().filter(|_| is_taken);
        if let Some(why) = (NAME_RULES.refusal)(entry.name).or(clash) {
            return Err(Message::new("cannot extract \"%\": %").name(&index.path(entry)).text(why));
        }
    }
    Ok(())
}
