//! Carries over the sections of an archive's index that do not describe its files.

use std::path::Path;

use pack_core::extract::Opened;
use pack_core::format::index::write::put_section;
use pack_core::format::makeself::Makeself;
use pack_core::format::section::{Sections, Tag};
use pack_core::format::template;

use crate::create::input::lookup::file_at;
use crate::create::input::{NodeKind, Tree, run_bits};
use crate::create::plan::Kept;
use crate::create::settings::{INDEPENDENT_OF_FILES, Settings, is_in_archive};
use crate::error::{Error, Result};
use crate::host;

/// The sections that depend on the files.
const DEPENDENT_ON_FILES: [Tag; 8] = [
    Tag::Blocks,
    Tag::Shapes,
    Tag::Names,
    Tag::Times,
    Tag::Sizes,
    Tag::Pieces,
    Tag::Expanded,
    Tag::CacheName,
];

/// The settings that start with a program.
const COMMANDS: [Tag; 3] = [Tag::Command, Tag::Before, Tag::Cleanup];

/// The settings that this release of pack knows, and the unknown sections as an index stores them.
pub fn read(opened: &Opened, sections: &Sections, path: &Path) -> Result<(Settings, Vec<u8>)> {
    if sections.has(Tag::Placeholders) {
        return Err(Error::cannot("add to", path, "it carries shared libraries")
            .hint("pack it afresh, so that the new files get theirs too"));
    }
    if sections.has(Tag::Update) {
        return Err(Error::cannot("add to", path, "it is an update")
            .hint("add the files to the new release, and make the update again"));
    }
    let mut unknown = Vec::new();
    for (number, bytes) in Sections::each(opened.index_bytes()) {
        if INDEPENDENT_OF_FILES.iter().chain(&DEPENDENT_ON_FILES).any(|&tag| tag as u64 == number) {
            continue;
        }
        // The new stub would have to understand a section with an odd tag.
        if number % 2 == 1 {
            return Err(Error::cannot("add to", path, "it has a setting that cannot be kept"));
        }
        put_section(&mut unknown, number, bytes);
    }
    Ok((Settings::kept_from(sections), unknown))
}

/// Makes a new file executable if it replaces a program that the archive runs. This is for systems
/// where the mode on disk means nothing.
pub fn give_run_bits(sections: &Sections, tree: &mut Tree, kept: &Kept) {
    let programs = COMMANDS.iter().filter_map(|&tag| sections.byte_strings(tag).next());
    for stored in programs.chain([Makeself::of(sections).cleanup]) {
        let program = host::name_from_bytes(&template::expand(stored, b".", b""));
        let node = file_at(Path::new(&program), tree);
        if node.is_some_and(|node| !kept.has(node)) {
            run_bits::give_to(Path::new(&program), tree);
        }
    }
}

/// Refuses a new file that replaces a program that the archive runs, if the new file could not
/// start.
pub fn check_programs(sections: &Sections, tree: &Tree, kept: &Kept) -> Result<()> {
    for stored in COMMANDS.iter().filter_map(|&tag| sections.byte_strings(tag).next()) {
        let program = host::name_from_bytes(&template::expand(stored, b".", b""));
        let program = Path::new(&program);
        // A bare name is looked for on the user's PATH.
        if stored.contains(&b'/') && file_at(program, tree).is_some_and(|node| !kept.has(node)) {
            is_in_archive(program, tree)?;
        }
    }
    // The `--before` program is extracted alone, so it cannot be a link to another entry.
    if let Some(stored) =
        sections.byte_strings(Tag::Before).next().and_then(|it| it.strip_prefix(b"./"))
    {
        let program = host::name_from_bytes(stored);
        let is_itself =
            |node| matches!(tree.node(node).kind, NodeKind::File) && tree.path(node) == program;
        if !file_at(Path::new(&program), tree).is_some_and(is_itself) {
            let why = "it runs before the rest is extracted, and so cannot be a link";
            return Err(Error::cannot("replace", Path::new(&program), why));
        }
    }
    Ok(())
}
