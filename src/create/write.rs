//! Writes the archive's file: blocks as they are encoded, then the index, and the launcher last.
//!
//! The launcher stands first in the file, but its length depends on the codecs that the blocks turn
//! out to use. So the blocks are written behind room for the planned codecs, and moved if need be.

use std::fs::File;
use std::path::Path;

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::format::block::BlockHeader;
use pack_core::format::limits;
use pack_core::format::section::Tag;

use super::cache_name::{cache_name, encrypted_cache_name};
use super::draft::Draft;
use super::encryption::Encryption;
use super::expansion::{ExpandedBlocks, Expansion};
use super::index::{self, EncodedIndex};
use super::kept::Kept;
use super::kind::Kind;
use super::launcher::Launchers;
use super::layout::Layout;
use super::plan::Plan;
use super::read::Reader;
use super::readable;
use super::recipe::Recipe;
use super::settings::Settings;
use super::summary::{Summary, count_files};
use super::tree::Tree;
use crate::bundle::Report;
use crate::encode::{Block, BlockEncoder, Observer, Preset, Rule, pipeline, threads_for};
use crate::error::{Error, Result, cannot};
use crate::files::{Destination, Output};
use crate::host::{self, Access};
use crate::stubs::{Part, Parts};

/// When fewer codecs were used than planned, a payload up to this long is moved to follow a
/// smaller stub. Beyond it the saving is under 0.05%, and not worth writing everything twice.
const WORTH_MOVING: u64 = 64 << 20;

/// With a shorter payload, `--best` may save less over `--small` than its larger decoder costs.
/// So it may with `cm`, which loses on noise.
const SURE_PAYLOAD: u64 = 128 << 10;

/// All that goes into an archive.
pub struct Contents<'a> {
    pub recipe: &'a Recipe,
    pub tree: &'a Tree,
    pub kept: &'a Kept<'a>,
    pub settings: Settings,
}

/// The contents with a plan for them, and the file that they go to.
struct Writer<'a> {
    recipe: &'a Recipe,
    tree: &'a Tree,
    kept: &'a Kept<'a>,
    expansion: &'a Expansion,
    plan: &'a Plan,
    launchers: &'a Launchers,
    file: &'a File,
    path: &'a Path,
}

impl Contents<'_> {
    /// Writes the archive, whole or not at all.
    pub fn write(
        self,
        destination: &Destination,
        access: Access,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let Self { recipe, tree, kept, settings } = self;
        readable::report(&settings, tree, observer);
        let launchers = &Launchers::new(recipe, &settings)?.with_features(&kept.features);
        let mut output = Output::seekable(destination, access)?;
        let expansion = &Expansion::new(recipe, tree, kept, launchers, observer)?;
        let plan = &Plan::new(recipe, tree, kept, expansion, launchers);
        let (file, path) = (&output.file, destination.path());
        let writer = Writer { recipe, tree, kept, expansion, plan, launchers, file, path };
        let summary = writer.write(settings, observer)?;
        observer.pass(0)?;
        output.truncate(summary.launcher_size + summary.payload_size)?;
        if let Some(warning) = output.commit()? {
            observer.warn(warning);
        }
        Ok(summary)
    }
}

impl Writer<'_> {
    /// Writes the archive. If its codecs were not the user's choice and save less than their
    /// decoders cost, it is written again without them.
    fn write(&self, settings: Settings, observer: &dyn Observer) -> Result<Summary> {
        let (summary, headers) = self.write_as_planned(settings.clone(), observer)?;
        let new = headers[self.kept.blocks.len()..].iter();
        let saved: u64 = new.map(|header| u64::from(header.length - header.coded_length)).sum();
        let cost = self.launchers.cost_of(&Parts::default().with_blocks(&headers));
        let cost = cost.saturating_sub(self.launchers.cost_of(&self.kept.decoders()));
        let were_chosen =
            self.recipe.own_rule.is_some() || !self.recipe.codec_by_pattern.is_empty();
        if were_chosen || saved == 0 || self.expansion.length() > 0 {
            return Ok(summary);
        }
        if saved < cost && self.plan.total <= WORTH_MOVING {
            let own_rule = Some(Rule::always(Codec::Cat));
            return self.write_by(&Recipe { own_rule, ..self.recipe.clone() }, settings, observer);
        }
        let choice = |preset: Preset| preset.rule().choose(self.plan.total);
        let is_in_doubt = self.recipe.preset == Preset::Best
            && (summary.payload_size < SURE_PAYLOAD || choice(Preset::Best) == [Codec::Cm])
            && choice(Preset::Best) != choice(Preset::Small);
        if is_in_doubt { self.or_small(summary, settings, observer) } else { Ok(summary) }
    }

    fn write_by(
        &self,
        recipe: &Recipe,
        settings: Settings,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let plan = &Plan::new(recipe, self.tree, self.kept, self.expansion, self.launchers);
        Writer { recipe, plan, ..*self }.write(settings, observer)
    }

    /// Replaces the archive that has been written with that of `--small`, if that is shorter.
    fn or_small(
        &self,
        best: Summary,
        settings: Settings,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let mut bytes = vec![0; (best.launcher_size + best.payload_size) as usize];
        host::read_exact_at(self.file, &mut bytes, 0).map_err(cannot("write", self.path))?;
        let recipe = &Recipe { preset: Preset::Small, ..self.recipe.clone() };
        let small = self.write_by(recipe, settings, observer)?;
        if small.launcher_size + small.payload_size < bytes.len() as u64 {
            return Ok(small);
        }
        host::write_all_at(self.file, &bytes, 0).map_err(cannot("write", self.path))?;
        Ok(best)
    }

    fn write_as_planned(
        &self,
        mut settings: Settings,
        observer: &dyn Observer,
    ) -> Result<(Summary, Vec<BlockHeader>)> {
        let Plan { by_total, total, .. } = *self.plan;
        let block_length = |length| self.recipe.block_length(by_total, length, total);
        let expanded = &mut self.expansion.blocks(by_total, block_length);
        let rebuilder = (expanded.count() > 0 || self.kept.decoders().has(Part::Deflate))
            .then_some(Part::Deflate);
        let planned = self.planned_decoders().with(rebuilder);
        let passphrase = self.recipe.passphrase.as_ref();
        let encryption = passphrase.map(|secret| Encryption::new(secret, self.path)).transpose()?;
        let start = self.launchers.with(&planned, &Parts::default()).len() as u64
            + Draft::header_size(encryption.is_some());
        let mut written = Draft {
            file: self.file,
            path: self.path,
            start,
            end: start,
            headers: Vec::new(),
            hash: (self.recipe.app && encryption.is_none()).then(blake3::Hasher::new),
            encryption,
        };
        let layout = self.write_blocks(&mut written, expanded, observer)?;
        if rebuilder.is_some() {
            settings.0.push((Tag::Expanded, expanded.marks(self.kept, written.headers.len())));
        }

        let build_index = |settings: &Settings| {
            let mut index = index::build(self.tree, &written.headers, &layout, &settings.0);
            index.extend(&self.kept.unknown_sections);
            index
        };
        if let Some(hash) = &mut written.hash {
            hash.update(&build_index(&settings));
            let name = cache_name(self.recipe, self.tree, &settings, &hash.finalize());
            settings.0.push((Tag::CacheName, name));
        } else if let Some(encryption) = written.encryption.as_ref().filter(|_| self.recipe.app) {
            settings.0.push((Tag::CacheName, encrypted_cache_name(&encryption.lock)));
        }
        let index = build_index(&settings);
        let is_worth_moving = written.end - written.start <= WORTH_MOVING;
        let reserved = if is_worth_moving { Parts::default() } else { planned };
        let decoders = reserved.with_blocks(&written.headers).with(rebuilder);
        let EncodedIndex { block, launcher } = index::encode(
            &index,
            &decoders,
            written.end - written.start,
            self.recipe,
            self.launchers,
        )?;

        let (header, coded) = block.encoded();
        if header.memory() > limits::DECODER_MEMORY {
            return Err(Error::cannot("write", self.path, "its names take more than 200 MiB"));
        }
        let payload_size = written.finish(&launcher, header, coded)?;
        let summary = Summary {
            input_size: self.tree.nodes.iter().map(|node| node.size).fold(0, u64::saturating_add),
            launcher_size: launcher.len() as u64,
            payload_size,
            files_by_codec: count_files(self.tree, &written.headers, &layout),
            libraries: Report::default(),
            memory: written.headers.iter().map(BlockHeader::memory).max().unwrap_or(0),
            replaced: None,
            changes: None,
        };
        Ok((summary, written.headers))
    }

    /// What the blocks are likely to need.
    fn planned_decoders(&self) -> Parts {
        let groups = || self.plan.groups.iter();
        let has_code =
            groups().flat_map(|group| &group.items).any(|item| item.kind == Kind::Program);
        let has_several_blocks = groups().any(|group| self.plan.total > group.block_length as u64);
        let may_have_regions = groups().any(|group| group.choice.contains(&Codec::Lzmix));
        Parts::decoders(groups().flat_map(|group| group.choice).copied())
            .with(self.kept.decoders().iter())
            .with(
                self.plan
                    .by_total
                    .iter()
                    .filter(|_| self.expansion.length() > 0)
                    .copied()
                    .map(Part::Decoder),
            )
            .with((has_code || self.plan.total > WORTH_MOVING).then_some(Part::Filters))
            .with(may_have_regions.then_some(Part::Regions))
            .with(has_several_blocks.then_some(Part::Threads))
    }

    fn write_blocks(
        &self,
        written: &mut Draft,
        expanded: &mut ExpandedBlocks,
        observer: &dyn Observer,
    ) -> Result<Layout> {
        for kept in &self.kept.blocks {
            written.append(kept.block.header, &kept.read_coded()?)?;
        }
        let effort = self.recipe.preset.effort();
        let ordinary = self.plan.groups.iter().map(|group| (group.choice, group.block_length));
        let blocks = ordinary.chain(expanded.lengths().map(|length| (self.plan.by_total, length)));
        let threads =
            blocks.map(|(choice, length)| threads_for(self.recipe.threads, choice, effort, length));
        let mut reader =
            Reader::new(self.tree, self.plan, self.kept, effort == Effort::Thorough, observer);
        let watch = |bytes| observer.goes_on_after(bytes);
        observer.begin(self.plan.total);
        pipeline::run(
            threads.min().unwrap_or(1),
            |block| Ok(reader.fill(block)? || expanded.fill(block)?),
            |encoder: &mut BlockEncoder, block: &mut Block| {
                encoder.encode(block, effort, Progress(&watch))
            },
            |block| {
                let (header, coded) = block.encoded();
                written.append(header, coded)
            },
        )?;
        expanded.lay_out(written.headers.len(), self.tree.nodes.len(), &mut reader.layout);
        Ok(reader.layout)
    }
}
