//! Writes the target's path into the staged files that have placeholders for it.
//!
//! A program that brings its own loader must name it by an absolute path, which is known only now.

use alloc::vec::Vec;

use super::cursor::Cursor;
use super::plan::Plan;
use super::stage::{finish_file, open};
use crate::codec::DecodeError;
use crate::format::checksum::checksum;
use crate::format::index::Entry;
use crate::format::limits;
use crate::format::placeholder::{Placeholder, Placeholders};
use crate::format::section::Tag;
use crate::format::word::{REFERENCE, expand};
use crate::message::{Message, Result};
use crate::os::{self, Access};
use crate::text::{append, fields, join, write_digits};

/// A loader takes these for separators or variables in a search path.
const SPECIAL: &[u8] = b":$\n";

/// How many digits of a cache entry's name stand for the cache's path.
const PATH_DIGITS: usize = 16;

pub fn fill(plan: &Plan) -> Result<()> {
    let archive = plan.archive;
    if !archive.index.sections.has(Tag::Placeholders) {
        return Ok(());
    }
    let tree = plain_path(plan.root_path);
    let is_special = tree.iter().any(|byte| SPECIAL.contains(byte));
    if is_special {
        let template = "the path \"%\" has a colon, a $ or a line end: programs there need /proc, \
            and may lack locales and iconv";
        (plan.options.warn)(Message::new(template).name(&tree));
    }
    let damaged = |error| archive.source.undecodable(error);
    let mut placeholders = Placeholders::new(archive.index.sections.get(Tag::Placeholders));
    let mut at = Cursor::default();
    while let Some(placeholder) = placeholders.read().map_err(damaged)? {
        let entry = file_of(plan, &placeholder).ok_or_else(|| damaged(DecodeError::Damaged))?;
        if !entry.is_wanted {
            continue;
        }
        let word = if is_special && !placeholder.fallback.is_empty() {
            placeholder.fallback
        } else {
            placeholder.word
        };
        // Measured before it is built, so that a forged word cannot take all memory.
        let length: usize =
            word.iter().map(|&byte| if byte == REFERENCE { tree.len() } else { 1 }).sum();
        let mut write = || {
            if length as u64 >= placeholder.room {
                return Err(os::Error::NAME_TOO_LONG);
            }
            let file = open(plan, &mut at, entry, Access::Write)?;
            file.write_all_at(&expand(word, &tree, b""), placeholder.offset)?;
            finish_file(plan, entry, file)
        };
        write().map_err(|error| plan.failure(entry, error))?;
    }
    Ok(())
}

/// The entry that gets the bytes of the placeholder's file, if the placeholder lies within one.
fn file_of<'a>(plan: &Plan<'a>, placeholder: &Placeholder) -> Option<&'a Entry<'a>> {
    let entry = plan.archive.index.entries.get(placeholder.entry as usize)?;
    let fits = placeholder.room <= limits::PLACEHOLDER
        && placeholder.offset.checked_add(placeholder.room)? <= entry.size;
    (entry.has_pieces && fits).then(|| plan.entry(entry.original))
}

/// Files with filled placeholders are good at one path only. So a cache that is moved, or mounted in two
/// places, has an entry for each path.
pub fn name_in_cache(name: &[u8], cache: &[u8]) -> &'static [u8] {
    let name = join(&[name]).leak();
    if let Some(digits) = name.last_chunk_mut::<PATH_DIGITS>() {
        write_digits(digits, checksum(&plain_path(cache), 0), 16);
    }
    name
}

/// `path` from the root, in one spelling for `out`, `./out/` and `../here/out`.
#[inline(never)]
fn plain_path(path: &[u8]) -> Vec<u8> {
    let mut start = if path.first() == Some(&b'/') { b"/" } else { os::absolute(b"") };
    let mut rest = Vec::new();
    for name in fields(path, b'/') {
        match name {
            [] | [b'.'] => {}
            // Only the current directory is known to have no symlink in its path.
            [b'.', b'.'] if rest.is_empty() => start = os::split_path(start).0,
            _ => append(&mut rest, &join(&[b"/", name])),
        }
    }
    join(&[if start.len() == 1 && !rest.is_empty() { b"" } else { start }, &rest])
}
