//! Refuses the names that would mean something else on this system.

use super::archive::Archive;
use crate::format::index::reserve;
use crate::message::{Message, Result};
use crate::os::NAME_RULES;

#[inline(always)]
pub fn check_names(archive: &Archive) -> Result<()> {
    let Some(rules) = NAME_RULES else { return Ok(()) };
    let index = &archive.index;
    // A hash table of the names so far, each mixed with its directory's number.
    let size = (2 * index.entries.len()).next_power_of_two();
    let mut seen = reserve(size).map_err(|error| archive.source.undecodable(error))?;
    seen.resize(size, 0u64);
    for entry in index.entries.iter().filter(|entry| entry.is_wanted && !entry.name.is_empty()) {
        let key = (rules.fingerprint)(entry.name)
            .wrapping_add(u64::from(entry.parent).wrapping_mul(SPREAD))
            .max(1);
        let mut at = (key >> 32) as usize % size;
        while seen[at] != 0 && seen[at] != key {
            at = (at + 1) % size;
        }
        let is_taken = entry.depth > 0 && core::mem::replace(&mut seen[at], key) == key;
        if let Some(why) = (rules.refusal)(entry.name).or(is_taken.then_some(SAME_AS_ANOTHER)) {
            return Err(Message::new("cannot extract \"%\": %").name(&index.path(entry)).text(why));
        }
    }
    Ok(())
}

/// 2^64 over the golden ratio, which sends neighbouring numbers far apart.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

const SAME_AS_ANOTHER: &str = "another name differs from it only in case";
