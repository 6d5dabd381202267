//! Adds files to an archive that exists, without coding its blocks again.
//!
//! The inputs are walked as for a new archive, and [`merge`]d with the old entries. The
//! [`old_blocks`] that a file still needs are copied, and new ones follow them. The index and the
//! launcher are made afresh, from the [`old_settings`] and to match the [`old_launcher`].

mod merge;
mod old_blocks;
mod old_launcher;
mod old_settings;

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};

use pack_core::format::section::Tag;

use super::kept::Kept;
use super::recipe::Recipe;
use super::write::{Contents, Summary};
use super::{needless, walk};
use crate::encode::{Observer, check_archive};
use crate::error::{Error, Result, cannot, quoted};
use crate::files::{Destination, is_standard, open_archive};
use crate::host::{self, Access, FileId};

/// Adds the inputs of `recipe` to the archive at `path`, which is replaced whole or not at all.
///
/// The recipe says which files to take and how to compress them. All else, such as the command and
/// the launcher, stays as the archive has it.
pub fn add(path: &Path, recipe: &Recipe, observer: &dyn Observer) -> Result<Summary> {
    let (_lock, metadata) = lock(path)?;
    let opened = open_archive(path)?;
    let archive = opened.archive()?;
    check_archive(&archive, recipe.threads, observer)?;
    let (launcher, cpus) = old_launcher::identify(&archive, path)?;
    let sections = &archive.index.sections;
    let (settings, unknown_sections) = old_settings::read(&opened, sections, path)?;
    let recipe = &Recipe {
        is_addition: true,
        app: sections.has(Tag::CacheName),
        command: sections.words(Tag::Command).map(host::name_from_bytes).collect(),
        launcher: Some(launcher),
        cpus,
        ..recipe.clone()
    };

    let destination = Destination::new(&behind_symlink(path)?, true)?;
    let added = walk::walk(recipe, &destination, observer)?;
    needless::report(recipe, &added, observer);
    let merged = merge::merge(&archive.index, added)?;
    let reused = old_blocks::reuse(&archive, &merged)?;
    let kept = Kept {
        nodes: merged.old_entries.iter().map(Option::is_some).collect(),
        blocks: reused.blocks,
        layout: reused.layout,
        unknown_sections,
        features: Vec::new(),
    };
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
    if let excess @ 1.. = metadata.len().saturating_sub(archive.envelope.end()) {
        observer.warn(format!(
            "dropped the {excess} bytes at the end of {}; if they were a signature, sign it again",
            quoted(path)
        ));
    }
    Ok(Summary { replaced: Some(merged.replaced.len()), ..summary })
}

/// Waits for others who are adding to the archive, so that no addition undoes another.
fn lock(path: &Path) -> Result<(File, Metadata)> {
    let unreadable = cannot("read", path);
    if is_standard(path) || !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(Error::cannot("add to", path, "it is not a file"));
    }
    loop {
        let file = host::open_without_waiting(path).map_err(unreadable)?;
        // A file system without locks is no reason to refuse.
        let is_locked = file.lock().is_ok();
        let metadata = file.metadata().map_err(unreadable)?;
        // Whoever had the lock may have put a new file in this one's place.
        let present = fs::metadata(path).map_err(unreadable)?;
        if !is_locked || FileId::of(&metadata) == FileId::of(&present) {
            return Ok((file, metadata));
        }
    }
}

/// The file to replace. A symlink to it stays one.
fn behind_symlink(path: &Path) -> Result<PathBuf> {
    if path.is_symlink() {
        path.canonicalize().map_err(cannot("read", path))
    } else {
        Ok(path.into())
    }
}
