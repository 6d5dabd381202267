//! Reads the files that look like zip, gzip or PNG files, and proves on all threads that their
//! streams can be rebuilt exactly.
//!
//! A file that cannot be read, or that changes meanwhile, is skipped here. The error is reported when
//! the file is stored the ordinary way.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

use pack_core::codec::Buffer;
use pack_core::codec::deflate::Rebuilder;

use super::sorter::{Sorted, Sorter};
use crate::create::input::Tree;
use crate::encode::{Observer, granted_threads, pipeline};
use crate::error::{Error, Result, quoted};
use crate::expand::{Scanner, Segment, Verified, is_container, verify};
use crate::host;

/// A file is read into memory whole, so a longer file is not expanded.
const LENGTHS: std::ops::RangeInclusive<u64> = 64..=1 << 30;

/// How much of a file's end is searched for a zip file's end record, which a comment or a signature
/// may follow.
const END: u64 = 16 << 10;

/// A file's outermost streams may inflate to `MAX_GROWTH` times its length, plus `FREE_GROWTH`
/// bytes.
const MAX_GROWTH: usize = 16;
const FREE_GROWTH: usize = 4 << 20;

/// The inflated bytes in one job, and the memory that a thread needs at most to verify them.
const JOB: usize = 1 << 20;
const MEMORY_EACH: usize = 160 << 20;

/// Some segments of one file.
#[derive(Default)]
struct Job {
    node: u32,
    /// An earlier file with the same content. If this is set, the fields below are empty.
    duplicate_of: Option<u32>,
    bytes: Option<Arc<Buffer<u8>>>,
    segments: Vec<Segment>,
    verified: Vec<Verified>,
    ends_file: bool,
}

/// A file that is being scanned.
struct Current {
    node: u32,
    bytes: Arc<Buffer<u8>>,
    scanner: Scanner,
    allowance: usize,
}

struct Jobs<'a> {
    tree: &'a Tree,
    observer: &'a dyn Observer,
    files: std::vec::IntoIter<u32>,
    current: Option<Current>,
    seen: HashMap<blake3::Hash, u32>,
}

pub fn run(
    files: impl Iterator<Item = u32>,
    tree: &Tree,
    threads: Option<NonZeroUsize>,
    observer: &dyn Observer,
) -> Result<Sorted> {
    let files: Vec<u32> =
        files.filter(|&node| is_worth_reading(tree, node) == Some(true)).collect();
    let mut sorter = Sorter::new(tree.nodes.len());
    if files.is_empty() {
        return sorter.finish();
    }
    observer.begin(files.iter().map(|&node| tree.node(node).size).sum());
    let (files, seen) = (files.into_iter(), HashMap::new());
    let mut jobs = Jobs { tree, observer, files, current: None, seen };
    pipeline::run(
        granted_threads(threads, MEMORY_EACH),
        |job| Ok(jobs.next().map(|next| *job = next).is_some()),
        Job::verify,
        |job| std::mem::take(job).sort(&mut sorter, observer),
    )?;
    sorter.finish()
}

fn is_worth_reading(tree: &Tree, node: u32) -> Option<bool> {
    let length = Some(tree.node(node).size).filter(|length| LENGTHS.contains(length))?;
    let file = host::open_without_waiting(&tree.source(node)).ok()?;
    let (mut start, mut end) = ([0; 8], vec![0; length.min(END) as usize]);
    host::read_exact_at(&file, &mut start, 0).ok()?;
    host::read_exact_at(&file, &mut end, length.saturating_sub(END)).ok()?;
    Some(is_container(&start, &end))
}

impl Jobs<'_> {
    fn next(&mut self) -> Option<Job> {
        let mut current = loop {
            if let Some(current) = self.current.take() {
                break current;
            }
            let node = self.files.next()?;
            let Some(bytes) = self.read(node) else { continue };
            let first = *self.seen.entry(blake3::hash(&bytes)).or_insert(node);
            if first != node {
                return Some(Job { node, duplicate_of: Some(first), ..Job::default() });
            }
            let allowance = MAX_GROWTH * bytes.len() + FREE_GROWTH;
            break Current { node, bytes: bytes.into(), scanner: Scanner::default(), allowance };
        };
        let mut job =
            Job { node: current.node, bytes: Some(current.bytes.clone()), ..Job::default() };
        let mut text = 0;
        while text < JOB {
            let Some(segment) = current.scanner.next(&current.bytes, &mut current.allowance) else {
                return Some(Job { ends_file: true, ..job });
            };
            text += size_of::<Segment>() + segment.text.len();
            job.segments.push(segment);
        }
        self.current = Some(current);
        Some(job)
    }

    fn read(&self, number: u32) -> Option<Buffer<u8>> {
        let (node, path) = (self.tree.node(number), self.tree.source(number));
        // Check that there is memory to spare: if one of the small allocations that follow failed,
        // the process would abort.
        let room = Buffer::<u8>::sparse(MEMORY_EACH.min(MAX_GROWTH * node.size as usize));
        let Ok(mut bytes) = room.and_then(|_room| Buffer::zeroed(node.size as usize)) else {
            self.observer.warn(format!("there is too little memory to look into {}", quoted(path)));
            return None;
        };
        let file = host::open_without_waiting(&path).ok()?;
        host::read_exact_at(&file, &mut bytes, 0).ok()?;
        let metadata = host::file_metadata(&file).ok()?;
        ((metadata.len(), host::modified(&metadata)) == (node.size, node.modified)).then_some(bytes)
    }
}

impl Job {
    fn verify(rebuilder: &mut Option<Rebuilder>, job: &mut Self) -> Result<()> {
        let Some(bytes) = &job.bytes else { return Ok(()) };
        let out_of_memory = |_| Error::new("cannot compress: out of memory").for_want_of_memory();
        let made = rebuilder.take().map_or_else(Rebuilder::new, Ok).map_err(out_of_memory)?;
        let rebuilder = rebuilder.insert(made);
        job.verified =
            job.segments.drain(..).filter_map(|it| verify(it, bytes, rebuilder)).collect();
        Ok(())
    }

    fn sort(self, sorter: &mut Sorter, observer: &dyn Observer) -> Result<()> {
        if let Some(original) = self.duplicate_of {
            sorter.add_duplicate(self.node, original);
        }
        let Some(bytes) = &self.bytes else { return Ok(()) };
        for segment in &self.verified {
            sorter.add(self.node, bytes, segment)?;
            observer.pass(segment.range.len())?;
        }
        if self.ends_file { sorter.end_file(self.node, bytes) } else { Ok(()) }
    }
}
