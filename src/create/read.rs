//! Fills blocks with the files' bytes, leaving out runs of zeros and bytes that are stored already.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::{File, OpenOptions};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use fastcdc::v2020::FastCDC;
use linux_raw_sys::general::O_NONBLOCK;

use super::Observer;
use super::block::Block;
use super::plan::{Item, Kind, Plan};
use super::rule::Choice;
use super::walk::{Node, Tree, modified};
use crate::format::index::write::{Extent, Place};
use crate::message::{Message, Result, cannot};
use crate::sys::Fd;

/// Files are read this much at a time; holes and repeats are found in such steps.
const STEP: usize = 128 << 10;

/// The filters need a program's words where the program has them.
const PROGRAM_ALIGNMENT: usize = 8;

/// Fewer zeros than this cost less in a block than as a hole.
const SHORTEST_HOLE: usize = 16 << 10;

/// Bounds for chunks that are cut by content, which finds repeats at any offset. Shorter ones
/// find more, and cost more in the index.
const SHORTEST_CHUNK: usize = 4 << 10;
const AVERAGE_CHUNK: usize = 16 << 10;

/// Chunks of long files stop being remembered beyond this many, to bound the memory.
const MOST_CHUNKS: usize = 1 << 19;

/// Most of a BLAKE3 hash: two chunks with one fingerprint take 2^96 work to make on purpose.
type Fingerprint = [u8; 24];

pub struct Reader<'a> {
    tree: &'a Tree,
    plan: &'a Plan,
    observer: &'a dyn Observer,
    /// Whether to look for repeats within and between different files too.
    by_content: bool,
    lane: usize,
    item: usize,
    current: Option<Source<'a>>,
    block: u32,
    /// What is stored with the present codecs.
    seen: HashMap<Fingerprint, Place>,
    seen_with: Choice,
    pub layout: Layout,
}

/// Where each file's bytes went.
pub struct Layout {
    extents: Vec<Extent>,
    /// For each node, its range of `extents`.
    ranges: Vec<(u32, u32)>,
}

/// A file being read.
struct Source<'a> {
    item: &'a Item,
    node: &'a Node,
    path: PathBuf,
    file: File,
    offset: u64,
}

/// Opens without waiting, should a FIFO have taken the file's place.
pub fn open_source(path: &Path) -> std::io::Result<File> {
    OpenOptions::new().read(true).custom_flags(O_NONBLOCK as i32).open(path)
}

impl Layout {
    pub fn of(&self, node: usize) -> &[Extent] {
        let (start, end) = self.ranges[node];
        &self.extents[start as usize..end as usize]
    }

    /// Adds to the latest file.
    fn extend(&mut self, node: u32, extent: Extent) {
        let (start, end) = &mut self.ranges[node as usize];
        match self.extents.last_mut().filter(|_| start != end) {
            Some(last)
                if last
                    .place
                    .map(|place| Place { offset: place.offset + last.length as u32, ..place })
                    == extent.place =>
            {
                last.length += extent.length;
            }
            earlier => {
                if earlier.is_none() {
                    *start = self.extents.len() as u32;
                }
                self.extents.push(extent);
                *end = self.extents.len() as u32;
            }
        }
    }
}

impl<'a> Reader<'a> {
    pub fn new(
        tree: &'a Tree,
        plan: &'a Plan,
        by_content: bool,
        observer: &'a dyn Observer,
    ) -> Self {
        let layout = Layout { extents: Vec::new(), ranges: vec![(0, 0); tree.nodes.len()] };
        Self {
            tree,
            plan,
            observer,
            by_content,
            lane: 0,
            item: 0,
            current: None,
            block: 0,
            seen: HashMap::new(),
            seen_with: &[],
            layout,
        }
    }

    /// Fills `block`, and tells whether there was anything left to put in it.
    pub fn fill(&mut self, block: &mut Block) -> Result<bool> {
        while let Some(lane) = self.plan.lanes.get(self.lane) {
            // Room for a step, the byte that shows a file to have grown, and alignment.
            block.reset(lane.choice, lane.block_length + STEP + PROGRAM_ALIGNMENT)?;
            if std::mem::replace(&mut self.seen_with, lane.choice) != lane.choice {
                self.seen.clear();
            }
            while block.length < lane.block_length
                || lane.items.get(self.item).is_some_and(|item| self.node(item).size == 0)
            {
                let mut source = match (self.current.take(), lane.items.get(self.item)) {
                    (Some(source), _) => source,
                    (None, Some(item)) => self.open(item, block)?,
                    (None, None) => {
                        (self.lane, self.item) = (self.lane + 1, 0);
                        break;
                    }
                };
                self.step(&mut source, block)?;
                if source.offset < source.node.size {
                    self.current = Some(source);
                } else {
                    source.confirm()?;
                    self.item += 1;
                }
            }
            if block.length > 0 {
                self.block += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn node(&self, item: &Item) -> &'a Node {
        &self.tree.nodes[item.node as usize]
    }

    fn open(&self, item: &'a Item, block: &mut Block) -> Result<Source<'a>> {
        while item.kind == Kind::Program && !block.length.is_multiple_of(PROGRAM_ALIGNMENT) {
            block.room()[0] = 0;
            block.length += 1;
        }
        let path = self.tree.source(item.node);
        let file = open_source(&path).map_err(cannot("read", &path))?;
        Ok(Source { item, node: self.node(item), path, file, offset: 0 })
    }

    /// Takes the next hole or chunk of `source`.
    fn step(&mut self, source: &mut Source, block: &mut Block) -> Result<()> {
        let here = Place { block: self.block, offset: block.length as u32 };
        let extent = match source.hole_ahead() {
            0 => {
                let bytes = source.read(block.room())?;
                self.locate(bytes, source, here)
            }
            length => Extent { place: None, length },
        };
        if extent.place == Some(here) {
            block.length += extent.length as usize;
        } else {
            self.observer.advance(extent.length);
        }
        if extent.length > 0 {
            self.layout.extend(source.item.node, extent);
        }
        source.offset += extent.length;
        Ok(())
    }

    /// Where the first chunk of `bytes` is to be found: `here`, unless it need not be stored.
    fn locate(&mut self, bytes: &[u8], source: &Source, here: Place) -> Extent {
        let zeros =
            bytes.chunks(SHORTEST_HOLE).take_while(|part| **part == [0; SHORTEST_HOLE]).count()
                * SHORTEST_HOLE;
        if zeros > 0 {
            return Extent { place: None, length: zeros as u64 };
        }
        let mut length = bytes.len();
        if self.by_content {
            length = FastCDC::new(bytes, SHORTEST_CHUNK, AVERAGE_CHUNK, STEP).cut(0, length).1;
            if source.item.kind == Kind::Program {
                length = length.next_multiple_of(PROGRAM_ALIGNMENT).min(bytes.len());
            }
        }
        let mut place = here;
        if length > 0 && (source.item.has_twin || self.by_content && length >= SHORTEST_CHUNK) {
            let mut fingerprint = Fingerprint::default();
            fingerprint.copy_from_slice(
                &blake3::hash(&bytes[..length]).as_bytes()[..size_of::<Fingerprint>()],
            );
            let has_room = source.offset == 0 || self.seen.len() < MOST_CHUNKS;
            match self.seen.entry(fingerprint) {
                // Within a block the codec does better with a repeat than without it.
                Entry::Occupied(earlier)
                    if earlier.get().block == here.block && !source.item.has_twin => {}
                Entry::Occupied(earlier) => place = *earlier.get(),
                Entry::Vacant(vacant) if has_room => drop(vacant.insert(here)),
                Entry::Vacant(_) => {}
            }
        }
        Extent { place: Some(place), length: length as u64 }
    }
}

impl Source<'_> {
    /// The length of the hole that the file system has here, in whole steps, so that a sparse file
    /// and its dense copy give the same archive.
    fn hole_ahead(&self) -> u64 {
        if !self.node.sparse {
            return 0;
        }
        let end = Fd::of(&self.file).next_data(self.offset).unwrap_or(u64::MAX).min(self.node.size);
        end.saturating_sub(self.offset) / STEP as u64 * STEP as u64
    }

    /// Reads a step. The last asks for one byte too many, which shows growth without another call.
    fn read<'b>(&self, room: &'b mut [u8]) -> Result<&'b [u8]> {
        let left = self.node.size - self.offset;
        let wanted = left.min(STEP as u64) as usize;
        let asked = wanted + usize::from(left <= STEP as u64);
        let mut filled = 0;
        loop {
            let count = self
                .file
                .read_at(&mut room[filled..asked], self.offset + filled as u64)
                .map_err(cannot("read", &self.path))?;
            filled += count;
            if filled == wanted {
                return Ok(&room[..wanted]);
            } else if filled > wanted {
                return Err(self.changed("grew"));
            } else if count == 0 {
                return Err(self.changed("shrank"));
            }
        }
    }

    /// A file that took several reads could have been changed between them.
    fn confirm(&self) -> Result<()> {
        if self.node.size < STEP as u64 {
            return Ok(());
        }
        let status = self.file.metadata().map_err(cannot("read", &self.path))?;
        if (status.len(), modified(&status)) == (self.node.size, self.node.modified) {
            Ok(())
        } else {
            Err(self.changed("changed"))
        }
    }

    fn changed(&self, how: &str) -> Message {
        Message::new("cannot pack \"%\": it % while it was being read").path(&self.path).text(how)
    }
}
