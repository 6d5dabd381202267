//! Picks the old bytes that a patch may copy from, out of a release of any size.
//!
//! The old release is a list of *sources*: chunks of files, and the texts of changed streams. New
//! bytes that share [`Anchors`] with a source are likely to have much else in common with it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::ffi::OsStr;
use std::ops::Range;

use pack_core::extract::update::inflate;
use pack_core::format::update::{OldPart, Reading};

use super::anchors::Anchors;
use super::compare::Comparison;
use super::deflated::Streams;
use super::files::Files;
use super::jobs::Job;
use crate::create::input::NodeKind;
use crate::error::{Error, Result};
use crate::host;

const CHUNK: u64 = 1 << 20;

/// A patch may read a few times as many old bytes as it writes, within these bounds.
const OLD_LENGTH: (usize, usize) = (16 << 20, 64 << 20);

/// An unchanged file is read only if it gives about this many bytes that no other source has.
const WORTH_READING: usize = 768;

pub struct Similarity<'a> {
    old: &'a Files<'a>,
    comparison: &'a Comparison,
    /// Sorted by entry and offset.
    sources: Vec<OldPart>,
    anchors: Anchors,
    /// The files that the update removes or replaces, by the properties that a renamed file may
    /// have kept.
    rename_candidates: HashMap<Property<'a>, u32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Property<'a> {
    PathWithoutDigits(Vec<u8>),
    NameAndSize(&'a OsStr, u64),
    Name(&'a OsStr),
    Size(u64),
}

fn properties<'a>(files: &Files<'a>, node: u32) -> [Property<'a>; 4] {
    let mut path = host::name_bytes(&files.tree.path(node)).to_vec();
    path.retain(|byte| !byte.is_ascii_digit());
    let (name, size) = (&*files.tree.node(node).name, files.size(node));
    [
        Property::NameAndSize(name, size),
        Property::PathWithoutDigits(path),
        Property::Name(name),
        Property::Size(size),
    ]
}

/// Fills `bytes` with an old part, as the user's machine will.
pub fn read_part(old: &Files, part: &OldPart, bytes: &mut [u8]) -> Result<()> {
    let Reading::Inflated(length) = part.reading else {
        return old.read(part.entry, part.offset, bytes);
    };
    inflate(&old.bytes(part.entry, part.offset..part.offset + length as u64)?, bytes)
        .map_err(|_| Error::cannot("inflate", &old.tree.path(part.entry), "it is damaged"))
}

impl<'a> Similarity<'a> {
    pub fn new(old: &'a Files, comparison: &'a Comparison, streams: &Streams) -> Result<Self> {
        let (mut sources, mut rename_candidates) = (Vec::new(), HashMap::new());
        let files = old.tree.numbered().filter(|(_, node)| matches!(node.kind, NodeKind::File));
        // On the user's machine, a configuration file may hold anything.
        for (entry, _) in files.filter(|&(entry, _)| !comparison.config.old[entry as usize]) {
            let part = |range: Range<u64>| {
                let length = (range.end - range.start) as usize;
                OldPart { entry, offset: range.start, length, reading: Reading::AsItIs }
            };
            sources.extend(old.chunks(entry, CHUNK).map(part));
            sources.extend(streams.get(&entry).into_iter().flatten().map(|stream| {
                let raw = part(stream.range.clone());
                OldPart {
                    length: stream.text_length as usize,
                    reading: Reading::Inflated(raw.length),
                    ..raw
                }
            }));
            if comparison.goes(entry) {
                properties(old, entry)
                    .into_iter()
                    .for_each(|it| _ = rename_candidates.entry(it).or_insert(entry));
            }
        }
        let total: u64 = sources.iter().map(|source| source.length as u64).sum();
        let (mut anchors, mut bytes) = (Anchors::for_length(total), Vec::new());
        for (number, source) in (0..).zip(&sources) {
            bytes.resize(source.length, 0);
            read_part(old, source, &mut bytes)?;
            anchors.add(number, &bytes);
        }
        anchors.sort();
        Ok(Self { old, comparison, sources, anchors, rename_candidates })
    }

    /// The old parts for a job whose new bytes are `new_bytes`, sorted by entry.
    pub fn choose(&self, new: &Files<'a>, job: &Job, new_bytes: &[u8]) -> Vec<OldPart> {
        let mut choice = Choice {
            sources: &self.sources,
            chosen: BTreeSet::new(),
            room: (4 * new_bytes.len()).clamp(OLD_LENGTH.0, OLD_LENGTH.1),
        };
        let predecessors: Vec<_> =
            job.0.iter().map(|run| (run, self.predecessor(new, run.node))).collect();
        for (run, sources) in &predecessors {
            for number in sources.clone() {
                let OldPart { offset, length, reading, .. } = self.sources[number];
                if reading == Reading::AsItIs
                    && offset < run.range.end
                    && run.range.start < offset + length as u64
                {
                    choice.take(number);
                }
            }
        }
        let similar = self.cover(&self.anchors.keys_of(new_bytes), &mut choice);
        // Files that are removed or replaced are read and checked in any case, so trying more of
        // them costs nothing.
        let spare =
            similar.into_iter().filter(|&number| self.comparison.goes(self.sources[number].entry));
        spare
            .chain(predecessors.into_iter().flat_map(|(_, sources)| sources))
            .for_each(|it| _ = choice.take(it));
        choice.into_parts()
    }

    /// The sources of the old file that a new one most likely comes from.
    fn predecessor(&self, new: &Files<'a>, node: u32) -> Range<usize> {
        let counterpart = self.comparison.old_counterparts[node as usize]
            .map(|counterpart| self.old.original(counterpart));
        let renamed =
            || properties(new, node).iter().find_map(|it| self.rename_candidates.get(it).copied());
        let Some(entry) = counterpart.or_else(renamed) else { return 0..0 };
        let first = self.sources.partition_point(|source| source.entry < entry);
        first..self.sources.partition_point(|source| source.entry <= entry)
    }

    /// Greedily takes the source with the most keys that are not covered yet, for as long as that
    /// pays. Returns all sources that have any of the keys, the most similar first.
    fn cover(&self, keys: &[u32], choice: &mut Choice) -> Vec<usize> {
        let mut shared = HashMap::<usize, Vec<usize>>::new();
        for (place, &key) in keys.iter().enumerate() {
            self.anchors.sources_with(key).for_each(|it| shared.entry(it).or_default().push(place));
        }
        let mut is_covered = vec![false; keys.len()];
        for number in &choice.chosen {
            shared.get(number).into_iter().flatten().for_each(|&place| is_covered[place] = true);
        }
        let goes = |number: usize| self.comparison.goes(self.sources[number].entry);
        let mut queue: BinaryHeap<_> = shared
            .iter()
            .map(|(&number, places)| (places.len(), goes(number), Reverse(number)))
            .collect();
        let similar =
            queue.clone().into_sorted_vec().into_iter().rev().map(|(.., Reverse(number))| number);
        while let Some((promised, goes, Reverse(number))) = queue.pop() {
            let gain = shared[&number].iter().filter(|&&place| !is_covered[place]).count();
            if gain < if goes { 1 } else { self.anchors.expected_in(WORTH_READING).max(1) } {
                continue;
            } else if gain < promised {
                queue.push((gain, goes, Reverse(number)));
            } else if choice.take(number) {
                shared[&number].iter().for_each(|&place| is_covered[place] = true);
            }
        }
        similar.collect()
    }
}

struct Choice<'a> {
    sources: &'a [OldPart],
    chosen: BTreeSet<usize>,
    room: usize,
}

impl Choice<'_> {
    /// Chooses a source if there is room for it, and tells whether it is now chosen.
    fn take(&mut self, number: usize) -> bool {
        let length = self.sources[number].length;
        if length <= self.room && self.chosen.insert(number) {
            self.room -= length;
        }
        self.chosen.contains(&number)
    }

    /// Neighbouring chunks of a file become one part.
    fn into_parts(self) -> Vec<OldPart> {
        let mut parts: Vec<OldPart> = Vec::new();
        for source in self.chosen.into_iter().map(|number| self.sources[number]) {
            match parts.last_mut() {
                Some(last)
                    if (last.entry, last.offset + last.length as u64)
                        == (source.entry, source.offset)
                        && [last.reading, source.reading] == [Reading::AsItIs; 2] =>
                {
                    last.length += source.length;
                }
                _ => parts.push(source),
            }
        }
        parts
    }
}
