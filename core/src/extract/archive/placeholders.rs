//! Works out the texts for an archive's placeholders: places in files that get the target's path.
//!
//! A program that brings its own loader must name it by an absolute path, which is known only
//! when the archive is extracted.

use alloc::vec::Vec;

use crate::codec::DecodeError;
use crate::format::checksum::checksum;
use crate::format::index::{Entry, Index};
use crate::format::limits;
use crate::format::placeholder::{Placeholder, Placeholders};
use crate::format::section::Tag;
use crate::format::template::{REFERENCE, expand};
use crate::message::{Message, Result};
use crate::os;
use crate::text::{append, fields, join, write_digits};

/// A loader takes these for separators or variables in a search path.
const SPECIAL: &[u8] = b":$\n";

/// How many digits of a cache entry's name stand for the cache's path.
const PATH_DIGITS: usize = 16;

/// Writes a text at an offset in the staged file of an entry. It gets no text if there is too little
/// room, and must then fail.
type WriteText<'a> = &'a mut dyn FnMut(&Entry, u64, Option<&[u8]>) -> Result<()>;

/// What it takes to fill an archive's placeholders.
pub struct Filling<'a> {
    pub index: &'a Index<'a>,
    /// The archive's name, for errors.
    pub name: &'a [u8],
    pub target_path: &'a [u8],
    pub warn: &'a dyn Fn(Message),
    pub write: WriteText<'a>,
}

pub fn fill(Filling { index, name, target_path, warn, write }: Filling) -> Result<()> {
    if !index.sections.has(Tag::Placeholders) {
        return Ok(());
    }
    let tree = normalized(target_path);
    let is_special = tree.iter().any(|byte| SPECIAL.contains(byte));
    if is_special {
        let template = "the path \"%\" has a colon, a $ or a line end: programs there need /proc, \
            and may lack locales and iconv";
        warn(Message::new(template).name(&tree));
    }
    let damaged = |error| Message::undecodable(name, error);
    let mut placeholders = Placeholders::new(index.sections.get(Tag::Placeholders));
    while let Some(placeholder) = placeholders.read().map_err(damaged)? {
        let entry = file_of(index, &placeholder).ok_or_else(|| damaged(DecodeError::Damaged))?;
        if !entry.is_wanted {
            continue;
        }
        let word = if is_special && !placeholder.fallback.is_empty() {
            placeholder.fallback
        } else {
            placeholder.word
        };
        // The text is measured before it is built, so that a forged archive cannot take all memory.
        let length: usize =
            word.iter().map(|&byte| if byte == REFERENCE { tree.len() } else { 1 }).sum();
        let text = ((length as u64) < placeholder.room).then(|| expand(word, &tree, b""));
        write(entry, placeholder.offset, text.as_deref())?;
    }
    Ok(())
}

/// The entry that gets the bytes of the placeholder's file, if the placeholder lies within that file.
fn file_of<'a>(index: &'a Index, placeholder: &Placeholder) -> Option<&'a Entry<'a>> {
    let entry = index.entries.get(placeholder.entry as usize)?;
    let fits = placeholder.room <= limits::PLACEHOLDER
        && placeholder.offset.checked_add(placeholder.room)? <= entry.size;
    (entry.has_pieces && fits).then(|| index.entry(entry.original))
}

/// A file with filled placeholders works at one path only. So a cache that is moved, or mounted in
/// two places, has an entry for each path.
pub fn name_in_cache(name: &[u8], cache: &[u8]) -> &'static [u8] {
    let name = join(&[name]).leak();
    if let Some(digits) = name.last_chunk_mut::<PATH_DIGITS>() {
        write_digits(digits, checksum(&normalized(cache), 0), 16);
    }
    name
}

/// The absolute form of `path`, which is the same for `out`, `./out/` and `../here/out`.
#[inline(never)]
fn normalized(path: &[u8]) -> Vec<u8> {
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
