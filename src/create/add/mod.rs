//! Adds files to an archive that exists, without coding its blocks again.
//!
//! The inputs are walked as for a new archive, and [`merge`]d with the old entries. The
//! [`old_blocks`] that a file still needs are copied, and new ones follow them. The index and the
//! launcher are made afresh, from the [`old_settings`] and to match the [`old_launcher`].

mod merge;
mod old_blocks;
mod old_launcher;
mod old_settings;

use std::path::Path;

use pack_core::extract::Appended;
use pack_core::format::section::Tag;

use super::kept::Kept;
use super::recipe::Recipe;
use super::summary::Summary;
use super::write::Contents;
use super::{needless, run_bits, walk, windows};
use crate::encode::{Observer, check_archive};
use crate::error::{Result, quoted};
use crate::files::{Secret, in_place_of, lock, open_archive};
use crate::host::{self, Access};
use crate::sign::warn_of_stale_detached;
use crate::stubs::Os;

/// Adds the inputs of `recipe` to the archive at `path`, which is replaced whole or not at all.
///
/// The recipe says which files to take and how to compress them. All else, such as the command and
/// the launcher, stays as the archive has it. An encrypted one keeps its passphrase, and gets a new key.
pub fn add(
    path: &Path,
    recipe: &Recipe,
    secret: Secret,
    observer: &dyn Observer,
) -> Result<Summary> {
    let (_lock, metadata) = lock("add to", path)?;
    let (opened, protection) = open_archive(path, secret)?;
    let archive = opened.archive()?;
    check_archive(&archive, recipe.threads, observer)?;
    let recipe = old_launcher::like_that_of(&archive, path, recipe.clone())?;
    let sections = &archive.index.sections;
    let (settings, unknown_sections) = old_settings::read(&opened, sections, path)?;
    let recipe = &Recipe {
        is_addition: true,
        app: sections.has(Tag::CacheName),
        command: sections.words(Tag::Command).map(host::name_from_bytes).collect(),
        passphrase: protection.map(|protection| protection.passphrase),
        ..recipe
    };

    let destination = in_place_of(path)?;
    let mut added = walk::walk(recipe, &destination, observer)?;
    if !host::HAS_MODES && recipe.os == Os::Linux {
        run_bits::give_by_content(&mut added);
    }
    needless::report(recipe, &added, observer);
    let mut merged = merge::merge(&archive.index, added)?;
    if recipe.os == Os::Windows {
        windows::check_names(&merged.tree)?;
    }
    let reused = old_blocks::reuse(&archive, &merged)?;
    let kept = Kept {
        nodes: merged.old_entries.iter().map(Option::is_some).collect(),
        blocks: reused.blocks,
        layout: reused.layout,
        unknown_sections,
        features: Vec::new(),
    };
    if !host::HAS_MODES || recipe.os == Os::Windows {
        old_settings::give_run_bits(sections, &mut merged.tree, &kept);
    }
    old_settings::check_programs(sections, &merged.tree, &kept)?;

    let contents = Contents { recipe, tree: &merged.tree, kept: &kept, settings };
    let summary = contents.write(&destination, Access::of(&metadata).without_times(), observer)?;

    if let Some(file) = reused.lingering {
        observer.warn(format!(
            "the old bytes of replaced files, such as {}, may still be in a block that other files \
             need\nhint: to be rid of them, extract the archive and pack it afresh",
            quoted(file)
        ));
    }
    match archive.appended() {
        Appended::Nothing => {}
        Appended::Signature => observer.warn(format!(
            "dropped the signature of {}\nhint: sign it again with `pack sign`",
            quoted(path)
        )),
        Appended::Other(excess) => observer.warn(format!(
            "dropped the {excess} bytes at the end of {}; if they were a signature, sign it again",
            quoted(path)
        )),
    }
    warn_of_stale_detached(path, observer);
    Ok(Summary { replaced: Some(merged.replaced.len()), ..summary })
}
