//! Carries over the sections of an archive's index that do not describe its files.

use std::path::Path;

use pack_core::extract::Opened;
use pack_core::format::index::write::put_section;
use pack_core::format::makeself::Makeself;
use pack_core::format::section::{Sections, Tag};
use pack_core::format::word;

use crate::create::kept::Kept;
use crate::create::program::{file_at, is_in_archive};
use crate::create::run_bits;
use crate::create::settings::Settings;
use crate::create::tree::{NodeKind, Tree};
use crate::error::{Error, Result};
use crate::host;

const SETTINGS: [Tag; 11] = [
    Tag::Label,
    Tag::HelpText,
    Tag::License,
    Tag::Command,
    Tag::Environment,
    Tag::Before,
    Tag::Cleanup,
    Tag::NeedsRoot,
    Tag::CallersName,
    Tag::Readable,
    Tag::Makeself,
];

/// The sections that depend on the files.
const MADE_AFRESH: [Tag; 8] = [
    Tag::Blocks,
    Tag::Shapes,
    Tag::Names,
    Tag::Times,
    Tag::Sizes,
    Tag::Pieces,
    Tag::Expanded,
    Tag::CacheName,
];

/// The settings whose first word is a program.
const COMMANDS: [Tag; 3] = [Tag::Command, Tag::Before, Tag::Cleanup];

/// The settings that this pack knows, and the other sections as an index stores them.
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
        if SETTINGS.iter().chain(&MADE_AFRESH).any(|&tag| tag as u64 == number) {
            continue;
        }
        // The new stub would have to understand a section with an odd tag.
        if number % 2 == 1 {
            return Err(Error::cannot("add to", path, "it has a setting that cannot be kept"));
        }
        put_section(&mut unknown, number, bytes);
    }
    Ok((Settings(SETTINGS.map(|tag| (tag, sections.get(tag).to_vec())).into()), unknown))
}

/// Lets a new file run that takes the place of a program, for when its own mode says nothing.
pub fn give_run_bits(sections: &Sections, tree: &mut Tree, kept: &Kept) {
    let programs = COMMANDS.iter().filter_map(|&tag| sections.words(tag).next());
    for stored in programs.chain([Makeself::of(sections).cleanup]) {
        let program = word::expand(stored, b".", b"");
        let node = file_at(Path::new(&host::name_from_bytes(&program)), tree);
        if node.is_some_and(|node| !kept.has(node)) {
            run_bits::give_to(&program, tree);
        }
    }
}

/// Refuses a new file that takes the place of a program that the archive runs, and cannot be run.
pub fn check_programs(sections: &Sections, tree: &Tree, kept: &Kept) -> Result<()> {
    for stored in COMMANDS.iter().filter_map(|&tag| sections.words(tag).next()) {
        let program = host::name_from_bytes(&word::expand(stored, b".", b""));
        let program = Path::new(&program);
        // A bare name is looked for on the user's PATH.
        if stored.contains(&b'/') && file_at(program, tree).is_some_and(|node| !kept.has(node)) {
            is_in_archive(program, tree)?;
        }
    }
    // This one is extracted alone, so it cannot depend on another entry.
    if let Some(stored) = sections.words(Tag::Before).next().and_then(|it| it.strip_prefix(b"./")) {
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
