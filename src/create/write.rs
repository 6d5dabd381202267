//! Writes the archive's file: blocks as they are encoded, then the index, and the launcher last.
//!
//! The launcher stands first in the file, but its length depends on the codecs that the blocks turn
//! out to use. So the blocks are written behind room for the planned codecs, and moved if need be.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::format::block::BlockHeader;
use pack_core::format::envelope::{self, HEADER_SIZE};
use pack_core::format::limits;
use pack_core::format::section::Tag;

use super::cache_name::cache_name;
use super::index::{self, EncodedIndex};
use super::kind::Kind;
use super::launcher::Launchers;
use super::layout::Layout;
use super::plan::Plan;
use super::read::Reader;
use super::recipe::Recipe;
use super::settings::Settings;
use super::tree::{NodeKind, Tree};
use crate::bundle::Report;
use crate::encode::{Block, BlockEncoder, Observer, Rule, pipeline, threads_for};
use crate::error::{Error, Result, cannot};
use crate::host;
use crate::stubs::{Part, Parts};

/// When fewer codecs were used than planned, a payload up to this long is moved to follow a
/// smaller stub. Beyond it the saving is under 0.05%, and not worth writing everything twice.
const WORTH_MOVING: u64 = 64 << 20;

/// What went into an archive.
pub struct Summary {
    pub input_size: u64,
    pub launcher_size: u64,
    pub payload_size: u64,
    pub files_by_codec: BTreeMap<Codec, u64>,
    /// What each thread needs to extract it.
    pub memory: usize,
    pub libraries: Report,
}

/// All that goes into the archive, and the file that it goes to.
pub struct Writer<'a> {
    pub recipe: &'a Recipe,
    pub tree: &'a Tree,
    pub plan: &'a Plan,
    pub launchers: &'a Launchers,
    pub file: &'a File,
    pub path: &'a Path,
}

/// The blocks that have been written.
struct Written {
    start: u64,
    end: u64,
    headers: Vec<BlockHeader>,
    /// Of an app's blocks, for its name in the cache.
    hash: Option<blake3::Hasher>,
}

impl Writer<'_> {
    /// Writes the archive. If its codecs were not the user's choice and save less than their
    /// decoders cost, it is written again without them.
    pub fn write(&self, settings: Settings, observer: &dyn Observer) -> Result<Summary> {
        let (summary, headers) = self.write_as_planned(settings.clone(), observer)?;
        let saved: u64 =
            headers.iter().map(|header| u64::from(header.length - header.coded_length)).sum();
        let cost = self.launchers.cost_of(&Parts::default().with_blocks(&headers));
        let were_chosen =
            self.recipe.own_rule.is_some() || !self.recipe.codec_by_pattern.is_empty();
        if were_chosen || saved == 0 || saved >= cost || self.plan.total > WORTH_MOVING {
            return Ok(summary);
        }
        let recipe = &Recipe { own_rule: Some(Rule::always(Codec::Cat)), ..self.recipe.clone() };
        let plan = &Plan::new(recipe, self.tree, self.launchers);
        Writer { recipe, plan, ..*self }.write(settings, observer)
    }

    fn write_as_planned(
        &self,
        mut settings: Settings,
        observer: &dyn Observer,
    ) -> Result<(Summary, Vec<BlockHeader>)> {
        let planned = self.planned_decoders();
        let start = (self.launchers.with(&planned, Codec::Cat).len() + HEADER_SIZE) as u64;
        let mut written = Written {
            start,
            end: start,
            headers: Vec::new(),
            hash: self.recipe.app.then(blake3::Hasher::new),
        };
        let layout = self.write_blocks(&mut written, observer)?;

        if let Some(hash) = &mut written.hash {
            hash.update(&index::build(self.tree, &written.headers, &layout, &settings.0));
            settings.0.push((Tag::CacheName, cache_name(self.recipe, &hash.finalize())));
        }
        let index = index::build(self.tree, &written.headers, &layout, &settings.0);
        let is_worth_moving = written.end - written.start <= WORTH_MOVING;
        let kept = if is_worth_moving { Parts::default() } else { planned };
        let decoders = kept.with_blocks(&written.headers);
        let EncodedIndex { block, launcher } = index::encode(
            &index,
            &decoders,
            written.end - written.start,
            self.recipe,
            self.launchers,
        )?;
        self.move_blocks(&mut written, (launcher.len() + HEADER_SIZE) as u64)?;

        let (header, coded) = block.encoded();
        if header.memory() > limits::DECODER_MEMORY {
            return Err(Error::cannot("write", self.path, "its names take more than 200 MiB"));
        }
        let trailer = envelope::trailer(header);
        let end = self.write_at(written.end, &[&[header.codec.id()], coded, &trailer])?;
        let payload_size = end - launcher.len() as u64;
        self.write_at(0, &[&launcher, &envelope::header(&launcher, payload_size)])?;
        let summary = Summary {
            input_size: self.plan.total,
            launcher_size: launcher.len() as u64,
            payload_size,
            files_by_codec: self.count_files(&written.headers, &layout),
            libraries: Report::default(),
            memory: written.headers.iter().map(BlockHeader::memory).max().unwrap_or(0),
        };
        Ok((summary, written.headers))
    }

    /// What the blocks are likely to need.
    fn planned_decoders(&self) -> Parts {
        let groups = || self.plan.groups.iter();
        let has_code =
            groups().flat_map(|group| &group.items).any(|item| item.kind == Kind::Program);
        let has_several_blocks = groups().any(|group| self.plan.total > group.block_length as u64);
        Parts::decoders(groups().flat_map(|group| group.choice).copied())
            .with((has_code || self.plan.total > WORTH_MOVING).then_some(Part::Filters))
            .with(has_several_blocks.then_some(Part::Threads))
    }

    fn write_blocks(&self, written: &mut Written, observer: &dyn Observer) -> Result<Layout> {
        let effort = self.recipe.preset.effort();
        let threads = self.plan.groups.iter().map(|group| {
            threads_for(self.recipe.threads, group.choice, effort, group.block_length)
        });
        let mut reader = Reader::new(self.tree, self.plan, effort == Effort::Thorough, observer);
        let watch = |bytes| {
            observer.advance(bytes as u64);
            true
        };
        observer.begin(self.plan.total);
        pipeline::run(
            threads.min().unwrap_or(1),
            |block| reader.fill(block),
            |encoder: &mut BlockEncoder, block: &mut Block| {
                encoder.encode(block, effort, Progress(&watch))
            },
            |block| {
                let (header, coded) = block.encoded();
                written.headers.push(header);
                if let Some(hash) = &mut written.hash {
                    hash.update(coded);
                }
                written.end = self.write_at(written.end, &[&[header.codec.id()], coded])?;
                Ok(())
            },
        )?;
        Ok(reader.layout)
    }

    /// Writes `parts` one after another from `offset` on, and returns where they end.
    fn write_at(&self, mut offset: u64, parts: &[&[u8]]) -> Result<u64> {
        for part in parts {
            host::write_all_at(self.file, part, offset).map_err(cannot("write", self.path))?;
            offset += part.len() as u64;
        }
        Ok(offset)
    }

    /// Moves the blocks to `start`, if they are not there.
    fn move_blocks(&self, written: &mut Written, start: u64) -> Result<()> {
        const STEP: u64 = 1 << 20;
        if start == written.start {
            return Ok(());
        }
        let length = written.end - written.start;
        let mut offsets: Vec<u64> = (0..length).step_by(STEP as usize).collect();
        // No step may overwrite bytes that are yet to be moved.
        if start > written.start {
            offsets.reverse();
        }
        for offset in offsets {
            let mut bytes = vec![0; STEP.min(length - offset) as usize];
            host::read_exact_at(self.file, &mut bytes, written.start + offset)
                .map_err(cannot("write", self.path))?;
            self.write_at(start + offset, &[&bytes])?;
        }
        written.start = start;
        written.end = start + length;
        Ok(())
    }

    /// Counts each file under the codec of its first block.
    fn count_files(&self, headers: &[BlockHeader], layout: &Layout) -> BTreeMap<Codec, u64> {
        let mut counts = BTreeMap::new();
        for (number, node) in self.tree.numbered() {
            let extents = match node.kind {
                NodeKind::File => layout.of(number),
                NodeKind::HardLink(original) => layout.of(original),
                _ => continue,
            };
            let first = extents.iter().find_map(|extent| extent.place);
            *counts
                .entry(first.map_or(Codec::Cat, |place| headers[place.block as usize].codec))
                .or_default() += 1;
        }
        counts
    }
}
