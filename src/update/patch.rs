//! Makes the patch for one job.

use std::ops::Range;

use pack_core::codec::DecodeError;
use pack_core::format::checksum::checksum;
use pack_core::format::update::Reading;
use pack_core::format::update::write::PatchRecord;

use super::codecs::{CodedBlock, Coding};
use super::compare::Comparison;
use super::deflated::Changed;
use super::files::Files;
use super::jobs::{Job, Run};
use super::similarity::{Similarity, read_part};
use crate::create::options::Compression;
use crate::diff::{Difference, Window};
use crate::error::{Error, Result};
use crate::expand::expand_chosen;

/// What all jobs share.
pub struct PatchMaker<'a> {
    old: &'a Files<'a>,
    new: &'a Files<'a>,
    comparison: &'a Comparison,
    streams: &'a Changed,
    /// `None` if there is no job.
    similarity: Option<Similarity<'a>>,
    coding: Coding<'a>,
}

#[derive(Default)]
pub struct Patch {
    pub record: PatchRecord,
    pub blocks: Vec<CodedBlock>,
}

fn failure(error: DecodeError) -> Error {
    match error {
        DecodeError::OutOfMemory => {
            Error::new("cannot compare the releases: out of memory").for_want_of_memory()
        }
        _ => Error::new("cannot make the update: a patch does not give back the new files")
            .hint("this is a bug in pack; pack the release whole meanwhile"),
    }
}

fn in_memory(range: &Range<u64>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl<'a> PatchMaker<'a> {
    pub fn new(
        compression: &'a Compression,
        [old, new]: [&'a Files<'a>; 2],
        comparison: &'a Comparison,
        streams: &'a Changed,
        jobs: &[Job],
    ) -> Result<Self> {
        let similarity =
            jobs.first().map(|_| Similarity::new(old, comparison, &streams.old)).transpose()?;
        let coding = Coding::new(compression, new.tree, jobs.len());
        Ok(Self { old, new, comparison, streams, similarity, coding })
    }

    pub fn make(&self, job: &Job) -> Result<Patch> {
        let (mut new_bytes, mut expansions) = (Vec::new(), Vec::new());
        for run in &job.0 {
            let bytes = self.new.bytes(run.node, run.range.clone())?;
            let expanded = self.expand(run, &bytes);
            expansions.push(expanded.as_ref().map_or(0, Vec::len));
            new_bytes.extend(expanded.unwrap_or(bytes));
        }
        let parts = self
            .similarity
            .as_ref()
            .map(|it| it.choose(self.new, job, &new_bytes))
            .unwrap_or_default();
        let old_length: usize = parts.iter().map(|part| part.length).sum();
        let mut window = Window::with_capacity(old_length + new_bytes.len()).map_err(failure)?;
        for part in &parts {
            let is_raw = part.reading == Reading::AsItIs;
            let regions = if is_raw { self.old.address_regions(part.entry)? } else { Vec::new() };
            let range = in_memory(&(part.offset..part.offset + part.length as u64));
            read_part(
                self.old,
                part,
                window.add_old(range, &regions, self.comparison.goes(part.entry)),
            )?;
        }
        let mut rest = &new_bytes[..];
        for (run, &expanded_length) in job.0.iter().zip(&expansions) {
            let room = match expanded_length {
                0 => window.add_new(in_memory(&run.range), &self.new.address_regions(run.node)?),
                length => window.add_new(0..length, &[]),
            };
            room.copy_from_slice(rest.split_off(..room.len()).unwrap_or_default());
        }
        let checksum = checksum(&new_bytes, 0);
        drop(new_bytes);

        let Difference { is_used, streams } = window.into_difference().map_err(failure)?;
        let used = parts.into_iter().zip(is_used).filter(|&(_, is_used)| is_used);
        let blocks = self.coding.encode(&streams)?;
        let record = PatchRecord {
            length: job.length(),
            checksum,
            blocks: blocks.len(),
            stream_lengths: streams.map(|stream| stream.len()),
            old_parts: used.map(|(part, _)| (part, self.old.size(part.entry))).collect(),
            expansions,
        };
        Ok(Patch { record, blocks })
    }

    /// The run with its changed streams inflated, if any of them can be rebuilt exactly.
    fn expand(&self, run: &Run, bytes: &[u8]) -> Option<Vec<u8>> {
        let streams = self.streams.new.get(&run.node).filter(|streams| !streams.is_empty())?;
        let has_changed = |segment: &Range<usize>| {
            let start = run.range.start + segment.start as u64;
            let stream = streams.get(streams.partition_point(|stream| stream.range.end <= start));
            stream.is_some_and(|stream| stream.range.start <= start)
        };
        // The rebuild plans for another encoder's streams could make a patch exceed its memory
        // limit.
        let max_length = run.weight + run.weight / 4;
        expand_chosen(bytes, has_changed).filter(|expanded| expanded.len() as u64 <= max_length)
    }
}
