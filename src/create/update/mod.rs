//! Makes an archive into an update, which holds only how its tree differs from an old one.
//!
//! 1. The old `release` is walked, or read from an archive. `files` reads the bytes of either tree.
//! 2. `compare` pairs the entries by path, and finds those that stay.
//! 3. `deflated` finds the streams in zip, gzip and PNG files that have changed.
//! 4. `jobs` cuts the bytes to be written into patches, each of which fits in memory.
//! 5. `likeness` picks old bytes for each, by their `anchors`. `patch` finds the differences, and has
//!    them `coded`.
//! 6. `section` describes all that for the index.
//!
//! The archive is then written as any other, with the patches' blocks as [`Kept`] ones.

mod anchors;
mod coded;
mod compare;
mod deflated;
mod files;
mod jobs;
mod likeness;
mod patch;
mod release;
mod section;

use std::fs::File;
use std::io::Write;
use std::path::Path;

use pack_core::format::index::Block;
use pack_core::format::index::write::Extent;
use pack_core::format::update::Reading;
use pack_core::format::update::write::PatchRecord;

use super::hooks::before_file;
use super::kept::{Kept, KeptBlock, Origin};
use super::recipe::Recipe;
use super::tree::{ROOT, Tree};
use super::windows;
use crate::encode::{Observer, granted_threads, pipeline};
use crate::error::{Error, Result};
use crate::files::{Destination, spool, spool_failed};
use crate::stubs::{Os, Part};
pub use compare::Changes;
use compare::Comparison;
use files::Files;
use patch::{Made, Maker};
use release::Release;

/// What one thread may take to make a patch. So many of them, and the rest, stay within 2 GiB.
const MEMORY_EACH: usize = 560 << 20;
const MOST_THREADS: usize = 3;

/// All that an update has beyond an archive's tree and settings.
pub struct Update {
    pub section: Vec<u8>,
    pub changes: Changes,
    /// The coded blocks of the patches, end to end.
    spool: File,
    blocks: Vec<Block>,
    /// For each node, whether the patches make its bytes.
    is_written: Vec<bool>,
    sees_through_deflate: bool,
}

impl Update {
    /// The update from the tree or the archive `old`. The root of `tree` is named for the directory
    /// that it is applied to by default.
    pub fn new(
        old: &Path,
        recipe: &Recipe,
        tree: &mut Tree,
        destination: &Destination,
        observer: &dyn Observer,
    ) -> Result<Self> {
        if recipe.app || recipe.libraries.is_some() {
            let why = "an app, or a tree with bundled libraries, can only be packed whole";
            return Err(Error::cannot("make an update from", old, why));
        }
        if !recipe.codec_by_pattern.is_empty() {
            observer.warn(
                "--codec GLOB=NAME has no effect: an update's files share their blocks".into(),
            );
        }
        let release = Release::open(old, recipe, destination)?;
        if recipe.os == Os::Windows {
            windows::check_names(&release.tree)?;
            windows::check_renames(&release.tree, tree)?;
        }
        let (old, new) = (&release.files(), &Files::on_disk(tree));
        let comparison = &Comparison::new(old, new, before_file(recipe, tree))?;
        let streams = &deflated::find_changed(old, new, comparison, recipe.preset)?;
        let jobs = jobs::cut(new, comparison, streams)?;
        let maker = Maker::new(recipe, [old, new], comparison, streams, &jobs)?;

        let (mut spool, mut blocks, mut position) = (spool()?, Vec::new(), 0);
        let (mut records, mut waiting) = (Vec::<PatchRecord>::new(), jobs.iter());
        observer.begin(jobs.iter().map(jobs::Job::length).sum());
        pipeline::run(
            granted_threads(recipe.threads, MEMORY_EACH).min(MOST_THREADS).min(jobs.len()),
            |(job, _): &mut (_, Made)| {
                *job = waiting.next();
                Ok(job.is_some())
            },
            |(): &mut (), (job, made)| {
                *made = job.map(|job| maker.make(job)).transpose()?.unwrap_or_default();
                Ok(())
            },
            |(_, made)| {
                let Made { record, blocks: coded } = std::mem::take(made);
                for (header, bytes) in coded {
                    spool.write_all(&bytes).map_err(spool_failed)?;
                    blocks.push(Block { header, position });
                    position += bytes.len() as u64;
                }
                observer.pass(record.length as usize)?;
                records.push(record);
                Ok(())
            },
        )?;

        let sees_through_deflate = records.iter().any(|record| {
            record.expansions.iter().any(|&length| length > 0)
                || record.old_parts.iter().any(|(part, _)| part.reading != Reading::AsItIs)
        });
        let update = Self {
            section: section::describe(&release.name, [old, new], comparison, &records)?,
            changes: comparison.changes(),
            spool,
            blocks,
            is_written: tree.numbered().map(|(node, _)| comparison.writes(tree, node)).collect(),
            sees_through_deflate,
        };
        if recipe.name.is_none() {
            tree.nodes[ROOT as usize].name.clone_from(&old.tree.node(ROOT).name);
        }
        Ok(update)
    }

    /// What the writer need not read. That is all but the `--before` program, which has to run before
    /// any old file is read. In the index, a written file is one hole, and one that stays is empty.
    pub fn kept(&self, recipe: &Recipe, tree: &Tree) -> Kept<'_> {
        let (mut kept, before) = (Kept::nothing(tree), before_file(recipe, tree));
        for (number, node) in tree.numbered().filter(|&(number, _)| Some(number) != before) {
            kept.nodes[number as usize] = true;
            if self.is_written[number as usize] && node.size > 0 {
                kept.layout.extend(number, Extent { place: None, length: node.size });
            }
        }
        let origin = Origin::Spool(&self.spool);
        kept.blocks.extend(self.blocks.iter().map(|&block| KeptBlock {
            block,
            is_expanded: false,
            origin,
        }));
        kept.features.extend(self.sees_through_deflate.then_some(Part::DeflateInUpdate));
        kept
    }
}
