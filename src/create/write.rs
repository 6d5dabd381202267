//! Writes the archive's file: blocks as they are encoded, then the index, and the launcher last.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::block::{Block, Tools, threads_for};
use super::launcher::Launchers;
use super::plan::Plan;
use super::read::{Layout, Reader};
use super::rule::{Choice, only};
use super::walk::{NodeKind, Tree};
use super::{Observer, Recipe, command};
use crate::codec::{Codec, Effort, Progress};
use crate::format::block::BlockHeader;
use crate::format::envelope::{self, HEADER_SIZE};
use crate::format::index::write::{Content, IndexWriter};
use crate::format::limits;
use crate::format::section::Tag;
use crate::message::{Message, Result, cannot};
use crate::pipeline;
use crate::variant::Parts;

/// When fewer codecs were used than planned, a payload up to this long is moved to follow a
/// smaller stub. Beyond it the saving is under 0.05%, and not worth writing everything twice.
const WORTH_MOVING: u64 = 64 << 20;

/// `cm` takes seconds for a longer index, which every listing would wait for.
const LONGEST_CM_INDEX: usize = 2 << 20;

/// A longer index would not fit the decoder's memory with `bwt`.
const LONGEST_BWT_INDEX: usize = 32 << 20;

/// What went into an archive.
pub struct Summary {
    pub input_size: u64,
    pub launcher_size: u64,
    pub payload_size: u64,
    pub files_by_codec: BTreeMap<Codec, u64>,
    /// What each thread needs to extract it.
    pub memory: usize,
}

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

fn parts_for(codecs: impl IntoIterator<Item = Codec>) -> Parts {
    codecs.into_iter().fold(Parts::NONE, |parts, codec| parts.with(codec.part()))
}

impl Writer<'_> {
    pub fn write(
        &self,
        mut settings: Vec<(Tag, Vec<u8>)>,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let planned = parts_for(self.plan.lanes.iter().flat_map(|lane| lane.choice).copied());
        let start = (self.launchers.for_codecs(planned).len() + HEADER_SIZE) as u64;
        let mut written = Written {
            start,
            end: start,
            headers: Vec::new(),
            hash: self.recipe.app.then(blake3::Hasher::new),
        };
        let layout = self.write_blocks(&mut written, observer)?;

        if let Some(hash) = &mut written.hash {
            hash.update(&self.index(&written.headers, &layout, &settings));
            settings.push((Tag::CacheName, command::cache_name(self.recipe, &hash.finalize())));
        }
        let index = self.index(&written.headers, &layout, &settings);
        let used = parts_for(written.headers.iter().map(|header| header.codec));
        let held = if written.end - written.start > WORTH_MOVING { planned } else { used };
        let (index, launcher) = self.encode_index(&index, held)?;
        self.move_blocks(&mut written, (launcher.len() + HEADER_SIZE) as u64)?;

        let (header, coded) = index.encoded();
        if header.memory() > limits::DECODER_MEMORY {
            return Err(Message::new("cannot write \"%\": its names take more than 200 MiB")
                .path(self.path));
        }
        self.append(&mut written.end, &[&[header.codec.id()], coded, &envelope::trailer(header)])?;
        let payload_size = written.end - launcher.len() as u64;
        self.append(&mut 0, &[&launcher, &envelope::header(&launcher, payload_size)])?;
        self.file.set_len(written.end).map_err(cannot("write", self.path))?;
        Ok(Summary {
            input_size: self.plan.total,
            launcher_size: launcher.len() as u64,
            payload_size,
            files_by_codec: self.count_files(&written.headers, &layout),
            memory: written.headers.iter().map(BlockHeader::memory).max().unwrap_or(0),
        })
    }

    fn write_blocks(&self, written: &mut Written, observer: &dyn Observer) -> Result<Layout> {
        let effort = self.recipe.preset.effort();
        let threads =
            self.plan.lanes.iter().map(|lane| {
                threads_for(self.recipe.threads, lane.choice, effort, lane.block_length)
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
            |tools, block: &mut Block| block.encode(tools, effort, Progress(&watch)),
            |block| {
                let (header, coded) = block.encoded();
                written.headers.push(header);
                if let Some(hash) = &mut written.hash {
                    hash.update(coded);
                }
                self.append(&mut written.end, &[&[header.codec.id()], coded])
            },
        )?;
        Ok(reader.layout)
    }

    fn append(&self, at: &mut u64, parts: &[&[u8]]) -> Result<()> {
        for part in parts {
            self.file.write_all_at(part, *at).map_err(cannot("write", self.path))?;
            *at += part.len() as u64;
        }
        Ok(())
    }

    fn index(
        &self,
        headers: &[BlockHeader],
        layout: &Layout,
        settings: &[(Tag, Vec<u8>)],
    ) -> Vec<u8> {
        let mut index = IndexWriter::new(headers);
        for (number, node) in self.tree.nodes.iter().enumerate() {
            let content = match &node.kind {
                NodeKind::Directory => Content::Directory,
                NodeKind::File => Content::File(layout.of(number)),
                NodeKind::Symlink(target) => Content::Symlink(target.as_encoded_bytes()),
                NodeKind::HardLink(original) => Content::HardLink(*original as usize),
            };
            index.add(
                node.depth.into(),
                node.name.as_encoded_bytes(),
                node.mode.into(),
                self.tree.stored_time(node),
                content,
            );
        }
        index.finish(settings)
    }

    /// Encodes the index so that it and the launcher, which must hold its codec beside `held`,
    /// are the smallest together.
    fn encode_index(&self, index: &[u8], held: Parts) -> Result<(Block, Vec<u8>)> {
        let mut tools = Tools::default();
        let mut encode = |choice: Choice| -> Result<(Block, Vec<u8>)> {
            let mut block = Block::default();
            block.reset(choice, index.len())?;
            block.room()[..index.len()].copy_from_slice(index);
            block.length = index.len();
            block.encode(&mut tools, self.recipe.preset.effort(), Progress::UNWATCHED)?;
            let launcher = self.launchers.for_codecs(held.with(block.encoded().0.codec.part()));
            Ok((block, launcher))
        };
        let size = |(block, launcher): &(Block, Vec<u8>)| block.encoded().1.len() + launcher.len();
        // An app reads its index at every start, so a long one must decode fast.
        let longest_slow = if self.recipe.app { 1 << 10 } else { LONGEST_CM_INDEX };
        let suits = |codec: &Codec| {
            held.has(codec.part())
                && (matches!(codec, Codec::Zstd | Codec::Lz77) || index.len() <= longest_slow)
        };
        let fallback = if index.len() > LONGEST_BWT_INDEX { Codec::Zstd } else { Codec::Bwt };
        let codec = [Codec::Cm, Codec::Bwt, Codec::Zstd, Codec::Lz77].into_iter().find(suits);
        let (coded, stored) = (encode(only(codec.unwrap_or(fallback)))?, encode(only(Codec::Cat))?);
        Ok(if size(&coded) < size(&stored) { coded } else { stored })
    }

    /// Moves the blocks to `start`, if they are not there.
    fn move_blocks(&self, written: &mut Written, start: u64) -> Result<()> {
        const STEP: u64 = 1 << 20;
        let length = written.end - written.start;
        let mut offsets: Vec<u64> =
            (0..length).step_by(STEP as usize).filter(|_| start != written.start).collect();
        if start > written.start {
            offsets.reverse();
        }
        for offset in offsets {
            let mut bytes = vec![0; STEP.min(length - offset) as usize];
            self.file
                .read_exact_at(&mut bytes, written.start + offset)
                .map_err(cannot("write", self.path))?;
            self.append(&mut (start + offset), &[&bytes])?;
        }
        (written.start, written.end) = (start, start + length);
        Ok(())
    }

    fn count_files(&self, headers: &[BlockHeader], layout: &Layout) -> BTreeMap<Codec, u64> {
        let mut counts = BTreeMap::new();
        for (number, node) in self.tree.nodes.iter().enumerate() {
            let extents = match node.kind {
                NodeKind::File => layout.of(number),
                NodeKind::HardLink(original) => layout.of(original as usize),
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
