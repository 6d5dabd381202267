//! Makes an update: an archive that holds only how its tree differs from an old release.
//!
//! 1. [`release`] lists the old tree, from a directory or an archive. [`files`] reads either tree.
//! 2. [`compare`] pairs the entries by path, and finds those that are unchanged. [`config`] finds
//!    the files that users edit.
//! 3. [`deflated`] finds the streams in zip, gzip and PNG files that have changed.
//! 4. [`jobs`] splits the bytes to be written into jobs, each of which fits in memory.
//! 5. [`similarity`] picks old bytes for each job, by their [`anchors`]. [`patch`] finds the
//!    differences, and [`codecs`] compresses them.
//! 6. [`section`] describes all of that for the index.
//!
//! [`crate::create`] then writes the archive like any other, with the patches as [`Kept`] blocks.

mod anchors;
mod codecs;
mod compare;
mod config;
mod deflated;
mod files;
mod jobs;
mod patch;
mod release;
mod section;
mod similarity;
mod target;

use std::path::Path;

use pack_core::format::index::Block;
use pack_core::format::index::write::Extent;
use pack_core::format::section::Tag;
use pack_core::format::update::Reading;
use pack_core::format::update::write::PatchRecord;

use crate::create::input::lookup::program_file;
use crate::create::input::{ROOT, Tree, windows_names};
use crate::create::options::{Pattern, Recipe};
use crate::create::output::Changes;
use crate::create::plan::{Kept, KeptBlock, Origin};
use crate::encode::{Observer, granted_threads, pipeline};
use crate::error::{Result, Term, Warning, quoted, text};
use crate::files::PrivateSpool;
use crate::host;
use crate::stubs::{Os, Part};

use compare::Comparison;
use config::ConfigFiles;
use files::Files;
use patch::{Patch, PatchMaker};
pub use release::Release;

/// The memory that one thread may use to make a patch. With `MAX_THREADS`, the whole process stays
/// within 2 GiB.
const MEMORY_EACH: usize = 560 << 20;
const MAX_THREADS: usize = 3;

/// All that an update has beyond an archive's tree and settings.
pub struct Update {
    pub sections: [(Tag, Vec<u8>); 2],
    pub changes: Changes,
    /// The coded blocks of the patches, end to end.
    spool: PrivateSpool,
    blocks: Vec<Block>,
    /// For each node, whether the patches produce its bytes.
    is_written: Vec<bool>,
    /// The `--cleanup` program, if the old release lacks it.
    added_cleanup: Option<u32>,
    uses_deflate: bool,
}

impl Update {
    /// Makes the update from `release`, whose path is `from`, to `tree`. Unless the recipe has a
    /// name, the root of `tree` gets the name of the directory that the old release extracts to,
    /// since the update applies there by default.
    pub fn new(
        release: &Release,
        from: &Path,
        config: &[Pattern],
        recipe: &Recipe,
        tree: &mut Tree,
        observer: &dyn Observer,
    ) -> Result<Self> {
        if recipe.system.os() == Os::Windows {
            windows_names::check(&release.tree)?;
            windows_names::check_renames(&release.tree, tree)?;
        }
        let (old, new) = (&release.files(), &Files::on_disk(tree));
        let before = recipe.hooks.before.as_ref().and_then(|program| program_file(program, tree));
        let cleanup = recipe.hooks.cleanup.as_ref().and_then(|program| program_file(program, tree));
        let config = ConfigFiles::find(config, [old.tree, new.tree], observer);
        let comparison = &Comparison::new(old, new, before, config)?;
        if comparison.is_empty([old, new], before)? {
            let message = format!("the update is empty: nothing differs from {}", quoted(from));
            let hint =
                text!["give ", Term::From, " the old release, and the new release as the input"];
            observer.warn(Warning::new(message).hint(hint));
        } else if recipe.mode.command().is_some()
            && !comparison.leaves_a_trace([old.tree, new.tree], before)
        {
            let message = "the update changes only directories or configuration files, which users \
                change too, so its command may run twice or never";
            let hint = "change another file too, such as one that holds the version";
            observer.warn(Warning::new(message).hint(hint));
        }
        let compression = &recipe.compression;
        let streams = &deflated::find_changed(old, new, comparison, compression.preset)?;
        let jobs = jobs::cut(new, comparison, streams)?;
        let maker = PatchMaker::new(compression, [old, new], comparison, streams, &jobs)?;

        let (mut spool, mut blocks) = (PrivateSpool::new()?, Vec::new());
        let (mut records, mut waiting) = (Vec::<PatchRecord>::new(), jobs.iter());
        observer.begin(jobs.iter().map(jobs::Job::length).sum());
        pipeline::run(
            granted_threads(compression.threads, MEMORY_EACH).min(MAX_THREADS).min(jobs.len()),
            |(job, _): &mut (_, Patch)| {
                *job = waiting.next();
                Ok(job.is_some())
            },
            |(): &mut (), (job, patch)| {
                *patch = job.map(|job| maker.make(job)).transpose()?.unwrap_or_default();
                Ok(())
            },
            |(_, patch)| {
                let Patch { record, blocks: coded } = std::mem::take(patch);
                for (header, bytes) in coded {
                    blocks.push(Block { header, position: spool.append(&bytes)? });
                }
                observer.pass(record.length as usize)?;
                records.push(record);
                Ok(())
            },
        )?;

        let uses_deflate = records.iter().any(|record| {
            record.expansions.iter().any(|&length| length > 0)
                || record.old_parts.iter().any(|(part, _)| part.reading != Reading::AsItIs)
        });
        let update = Self {
            sections: section::describe(&release.name, [old, new], comparison, &records)?,
            changes: comparison.changes(),
            spool,
            blocks,
            is_written: tree.numbered().map(|(node, _)| comparison.writes(tree, node)).collect(),
            added_cleanup: cleanup.filter(|&node| !comparison.was_a_file(old.tree, node)),
            uses_deflate,
        };
        if recipe.input.name.is_none() {
            tree.nodes[ROOT as usize].name = host::name_from_bytes(&release.target.name).into();
            release.target.warning().into_iter().for_each(|warning| observer.warn(warning));
        }
        Ok(update)
    }

    /// The files that the writer need not read: all except the hooks that run without the new
    /// release. Those are stored whole: the node `before`, and a cleanup that must be able to follow
    /// it after a failure. In the index, a patched file is one hole, and an unchanged file is empty.
    pub fn kept(&self, tree: &Tree, before: Option<u32>) -> Kept<'_> {
        let mut kept = Kept::nothing(tree);
        let whole = [before, before.and(self.added_cleanup)];
        for (number, node) in tree.numbered().filter(|&(number, _)| !whole.contains(&Some(number)))
        {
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
        kept.features.extend(self.uses_deflate.then_some(Part::DeflateInUpdate));
        kept
    }
}
