//! Writes the archive's file: the [`blocks`] as they are encoded, then the [`index`], and last the
//! [`launcher`].
//!
//! The launcher comes first in the file, but its length depends on which codecs the blocks end up
//! using. So the writer leaves room for a launcher with the planned codecs, and moves the blocks later
//! if that room has the wrong size.

mod appearance;
mod blocks;
mod draft;
mod index;
mod launcher;
mod source;
mod summary;

use std::fs::File;
use std::path::Path;

use pack_core::codec::{Codec, Effort, Progress};
use pack_core::encryption::Passphrase;
use pack_core::format::block::BlockHeader;
use pack_core::format::limits;
use pack_core::format::section::Tag;

use super::input::{Node, NodeKind, Tree, windows_names};
use super::options::Compression;
use super::plan::{ExpandedBlocks, Expansion, Kept, Kind, Layout, Plan, PlanInput};
use super::settings::{Settings, cache_name, encrypted_cache_name};
use crate::bundle::Report;
use crate::encode::{Block, BlockEncoder, Observer, Preset, Rule, pipeline, threads_for};
use crate::error::{Error, Result, cannot};
use crate::files::{Destination, Output};
use crate::host::{self, Access};
use crate::stubs::{Part, Parts};
pub use appearance::appearance_of;
use blocks::Reader;
use draft::{Draft, Encryption};
use index::EncodedIndex;
use launcher::Launchers;
pub use launcher::Platform;
use summary::count_files;
pub use summary::{Changes, Summary};

/// If the blocks use fewer codecs than planned, a payload up to this long is moved to follow a
/// smaller stub. A longer payload would shrink by under 0.05%, which is not worth writing
/// everything twice.
const WORTH_MOVING: u64 = 64 << 20;

/// With a shorter payload, the larger decoder of `--best` may cost more than it saves over
/// `--small`. `--best` may also lose at any length if it uses `cm`, which is poor on random data.
const SURE_PAYLOAD: u64 = 128 << 10;

/// All that goes into an archive.
pub struct Contents<'a> {
    pub tree: &'a Tree,
    pub kept: &'a Kept<'a>,
    /// The node of the `--before` program.
    pub before: Option<u32>,
    pub settings: Settings,
    pub is_app: bool,
    pub platform: Platform,
    pub compression: &'a Compression,
    pub passphrase: Option<&'a Passphrase>,
}

/// The contents with a plan for them, and the file that they go to.
struct Writer<'a> {
    input: PlanInput<'a>,
    compression: &'a Compression,
    passphrase: Option<&'a Passphrase>,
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
        let Self { tree, kept, before, settings, is_app, platform, compression, passphrase } = self;
        let is_link =
            |node: &Node| matches!(node.kind, NodeKind::Symlink(_) | NodeKind::HardLink(_));
        let features = Parts::default()
            .with(settings.stub_parts(is_app))
            .with(passphrase.map(|_| Part::Decryption))
            .with(windows_names::differ_only_in_case(tree).then_some(Part::CaseCheck))
            .with(tree.nodes.iter().any(is_link).then_some(Part::Links))
            .with(kept.features.iter().copied());
        let launchers = &Launchers::new(platform, features, &settings)?;
        let mut output = Output::seekable(destination, access)?;
        let input = PlanInput { tree, kept, before, cost_of: &|parts| launchers.cost_of(parts) };
        let expansion = &Expansion::new(input, compression, observer)?;
        let plan = &Plan::new(input, compression, expansion);
        let (file, path) = (&output.file, destination.path());
        let writer =
            Writer { input, compression, passphrase, expansion, plan, launchers, file, path };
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
    /// Writes the archive. If the user did not choose the codecs, and they save less than their
    /// decoders cost, writes it again uncompressed.
    fn write(&self, settings: Settings, observer: &dyn Observer) -> Result<Summary> {
        let (summary, headers) = self.write_as_planned(settings.clone(), observer)?;
        let new = headers[self.input.kept.blocks.len()..].iter();
        let saved: u64 = new.map(|header| u64::from(header.length - header.coded_length)).sum();
        let cost = self.launchers.cost_of(&Parts::default().with_blocks(&headers));
        let cost = cost.saturating_sub(self.launchers.cost_of(&self.input.kept.decoders()));
        let were_chosen = self.compression.codec_by_length.is_some()
            || !self.compression.codec_by_pattern.is_empty();
        if were_chosen || saved == 0 || self.expansion.length() > 0 {
            return Ok(summary);
        }
        if saved < cost && self.plan.total <= WORTH_MOVING {
            let codec_by_length = Some(Rule::always(Codec::Cat));
            return self.write_by(
                &Compression { codec_by_length, ..self.compression.clone() },
                settings,
                observer,
            );
        }
        let choice = |preset: Preset| preset.rule().choose(self.plan.total);
        let is_in_doubt = self.compression.preset == Preset::Best
            && (summary.payload_size < SURE_PAYLOAD || choice(Preset::Best) == [Codec::Cm])
            && choice(Preset::Best) != choice(Preset::Small);
        if is_in_doubt { self.or_small(summary, settings, observer) } else { Ok(summary) }
    }

    fn write_by(
        &self,
        compression: &Compression,
        settings: Settings,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let plan = &Plan::new(self.input, compression, self.expansion);
        Writer { compression, plan, ..*self }.write(settings, observer)
    }

    /// Writes the archive again as `--small` would, and keeps the shorter of the two.
    fn or_small(
        &self,
        best: Summary,
        settings: Settings,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let mut bytes = vec![0; (best.launcher_size + best.payload_size) as usize];
        host::read_exact_at(self.file, &mut bytes, 0).map_err(cannot("write", self.path))?;
        let compression = &Compression { preset: Preset::Small, ..self.compression.clone() };
        let small = self.write_by(compression, settings, observer)?;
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
        let block_length = |length| self.compression.block_length(by_total, length, total);
        let expanded = &mut self.expansion.blocks(by_total, block_length);
        let rebuilder = (expanded.count() > 0 || self.input.kept.decoders().has(Part::Deflate))
            .then_some(Part::Deflate);
        let planned = self.planned_decoders().with(rebuilder);
        let is_app = self.launchers.has(Part::App);
        let encryption =
            self.passphrase.map(|secret| Encryption::new(secret, self.path)).transpose()?;
        let start = self.launchers.with(&planned, &Parts::default()).len() as u64
            + Draft::header_size(encryption.is_some());
        let mut written = Draft {
            file: self.file,
            path: self.path,
            start,
            end: start,
            headers: Vec::new(),
            hash: (is_app && encryption.is_none()).then(blake3::Hasher::new),
            encryption,
            is_for_windows: self.launchers.are_for_windows(),
        };
        let layout = self.write_blocks(&mut written, expanded, observer)?;
        if rebuilder.is_some() {
            settings.push(Tag::Expanded, expanded.marks(self.input.kept, written.headers.len()));
        }

        let build_index = |settings: &Settings| {
            let mut index = index::build(self.input.tree, &written.headers, &layout, &settings.0);
            index.extend(&self.input.kept.unknown_sections);
            index
        };
        if let Some(hash) = &mut written.hash {
            hash.update(&build_index(&settings));
            let name = cache_name(self.input.tree, &settings, &hash.finalize());
            settings.push(Tag::CacheName, name);
        } else if let Some(encryption) = written.encryption.as_ref().filter(|_| is_app) {
            settings.push(Tag::CacheName, encrypted_cache_name(&encryption.lock));
        }
        let index = build_index(&settings);
        let is_worth_moving = written.end - written.start <= WORTH_MOVING;
        let reserved = if is_worth_moving { Parts::default() } else { planned };
        let decoders = reserved.with_blocks(&written.headers).with(rebuilder);
        let EncodedIndex { block, launcher } = index::encode(
            &index,
            &decoders,
            written.end - written.start,
            self.compression.preset.effort(),
            self.launchers,
        )?;

        let (header, coded) = block.encoded();
        if header.memory() > limits::DECODER_MEMORY {
            return Err(Error::cannot("write", self.path, "its names take more than 200 MiB"));
        }
        let payload_size = written.finish(&launcher, header, coded)?;
        let summary = Summary {
            input_size: self
                .input
                .tree
                .nodes
                .iter()
                .map(|node| node.size)
                .fold(0, u64::saturating_add),
            launcher_size: launcher.len() as u64,
            payload_size,
            files_by_codec: count_files(self.input.tree, &written.headers, &layout),
            libraries: Report::default(),
            memory: written.headers.iter().map(BlockHeader::memory).max().unwrap_or(0),
            replaced: None,
            changes: None,
        };
        Ok((summary, written.headers))
    }

    /// The parts of the stub that the blocks are likely to need.
    fn planned_decoders(&self) -> Parts {
        let groups = || self.plan.groups.iter();
        let has_code =
            groups().flat_map(|group| &group.items).any(|item| item.kind == Kind::Program);
        let has_several_blocks = groups().any(|group| self.plan.total > group.block_length as u64);
        let may_have_regions = groups().any(|group| group.choice.contains(&Codec::Lzmix));
        Parts::decoders(groups().flat_map(|group| group.choice).copied())
            .with(self.input.kept.decoders().iter())
            .with(
                self.plan
                    .by_total
                    .iter()
                    .filter(|_| self.expansion.length() > 0)
                    .copied()
                    .map(Part::Decoder),
            )
            .with(Part::all_filters().filter(|_| has_code || self.plan.total > WORTH_MOVING))
            .with(may_have_regions.then_some(Part::Regions))
            .with(has_several_blocks.then_some(Part::Threads))
    }

    fn write_blocks(
        &self,
        written: &mut Draft,
        expanded: &mut ExpandedBlocks,
        observer: &dyn Observer,
    ) -> Result<Layout> {
        for kept in &self.input.kept.blocks {
            written.append(kept.block.header, &kept.read_coded()?)?;
        }
        let effort = self.compression.preset.effort();
        let ordinary = self.plan.groups.iter().map(|group| (group.choice, group.block_length));
        let blocks = ordinary.chain(expanded.lengths().map(|length| (self.plan.by_total, length)));
        let threads = blocks
            .map(|(choice, length)| threads_for(self.compression.threads, choice, effort, length));
        let mut reader = Reader::new(
            self.input.tree,
            self.plan,
            self.input.kept,
            effort == Effort::Thorough,
            observer,
        );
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
        expanded.lay_out(written.headers.len(), self.input.tree.nodes.len(), &mut reader.layout);
        Ok(reader.layout)
    }
}
