//! Splits the files that an update writes into jobs, each of which becomes one patch.
//!
//! Long jobs find more repeats, and short jobs take less memory and keep more cores busy. A job's size
//! is its *weight*: machine code counts double, since it is slow to match and to patch, and a deflate
//! stream counts together with its inflated text.

use std::ops::Range;

use super::compare::Comparison;
use super::deflated::{Changed, MAX_STREAM_WEIGHT};
use super::files::Files;
use crate::error::Result;

/// A job ends once it has its share of the total weight, and before its weight would exceed this.
const MAX_JOB_WEIGHT: u64 = MAX_STREAM_WEIGHT + HEADER;

/// Files are cut at multiples of this.
const STEP: u64 = 256 << 10;

/// A stream is found by its header, which is assumed to start at most this many bytes earlier.
const HEADER: u64 = 2 << 10;

/// A run of one new file's bytes.
pub struct Run {
    pub node: u32,
    pub range: Range<u64>,
    pub weight: u64,
}

#[derive(Default)]
pub struct Job(pub Vec<Run>);

impl Job {
    pub fn length(&self) -> u64 {
        self.0.iter().map(|run| run.range.end - run.range.start).sum()
    }

    fn push(&mut self, run: Run) {
        match self.0.last_mut() {
            Some(last) if last.node == run.node => {
                (last.range.end, last.weight) = (run.range.end, last.weight + run.weight);
            }
            _ => self.0.push(run),
        }
    }
}

pub fn cut(new: &Files, comparison: &Comparison, streams: &Changed) -> Result<Vec<Job>> {
    let mut runs = Vec::new();
    for (node, _) in new.tree.numbered().filter(|&(node, _)| comparison.writes(new.tree, node)) {
        add_runs(&mut runs, new, node, streams)?;
    }
    let total: u64 = runs.iter().map(|run| run.weight).sum();
    let share = total.div_ceil(total.div_ceil(MAX_JOB_WEIGHT - 2 * STEP).max(1));
    let (mut jobs, mut job, mut weight) = (Vec::new(), Job::default(), 0);
    for run in runs {
        if weight > 0 && (weight >= share || weight + run.weight > MAX_JOB_WEIGHT) {
            jobs.push(std::mem::take(&mut job));
            weight = 0;
        }
        weight += run.weight;
        job.push(run);
    }
    jobs.extend((weight > 0).then_some(job));
    Ok(jobs)
}

/// Adds a file as runs that must not be split any further.
fn add_runs(runs: &mut Vec<Run>, new: &Files, node: u32, streams: &Changed) -> Result<()> {
    let factor = if new.address_regions(node)?.is_empty() { 1 } else { 2 };
    let add_plain = |runs: &mut Vec<Run>, whole: Range<u64>| {
        for start in whole.clone().step_by(STEP as usize) {
            let end = whole.end.min(start + STEP);
            runs.push(Run { node, range: start..end, weight: factor * (end - start) });
        }
    };
    let mut done = 0;
    for stream in streams.new.get(&node).into_iter().flatten() {
        let start = stream.range.start.saturating_sub(HEADER).max(done);
        add_plain(runs, done..start);
        done = stream.range.end;
        runs.push(Run { node, range: start..done, weight: done - start + stream.text_length });
    }
    add_plain(runs, done..new.size(node));
    Ok(())
}
