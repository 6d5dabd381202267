//! Fills blocks with the files' bytes, in the order of the plan.
//!
//! Two things are left out. A run of zeros becomes a hole. A chunk that is stored already, which
//! its hash shows, becomes a reference to the earlier copy.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use fastcdc::v2020::FastCDC;
use pack_core::format::index::write::{Extent, Place};

use super::source::{STEP, Source};
use crate::create::input::Tree;
use crate::create::plan::{Group, Item, Kept, Kind, Layout, Plan};
use crate::encode::{Block, Choice, Observer};
use crate::error::Result;

/// The filters need a program's instructions to keep their alignment.
const PROGRAM_ALIGNMENT: usize = 8;

/// Fewer zeros than this cost less in a block than as a hole.
const MIN_HOLE: usize = 16 << 10;

/// The lengths for content-defined chunking, which finds repeats at any offset. Shorter chunks find
/// more repeats, and cost more in the index.
const MIN_CHUNK: usize = 4 << 10;
const AVERAGE_CHUNK: usize = 16 << 10;

/// To bound the memory, only the first chunk of each file is remembered beyond this many.
const MAX_CHUNKS: usize = 1 << 19;

/// The first 192 bits of a BLAKE3 hash. Making a collision on purpose takes 2^96 work.
type Fingerprint = [u8; 24];

/// Goes through a plan, one block at a time.
pub struct Reader<'a> {
    tree: &'a Tree,
    plan: &'a Plan,
    observer: &'a dyn Observer,
    /// Whether to use content-defined chunking, which also finds repeats within a file and between
    /// different files.
    by_content: bool,
    /// The numbers of the group being read, of the file within it, and of the block being filled.
    group: usize,
    item: usize,
    block: u32,
    /// That file, if a part of it has been read.
    current: Option<Source<'a>>,
    /// The chunks that are stored with the codecs `seen_with`.
    seen: HashMap<Fingerprint, Place>,
    seen_with: Choice,
    pub layout: Layout,
}

impl<'a> Reader<'a> {
    pub fn new(
        tree: &'a Tree,
        plan: &'a Plan,
        kept: &Kept,
        by_content: bool,
        observer: &'a dyn Observer,
    ) -> Self {
        Self {
            tree,
            plan,
            observer,
            by_content,
            group: 0,
            item: 0,
            block: kept.blocks.len() as u32,
            current: None,
            seen: HashMap::new(),
            seen_with: &[],
            layout: kept.layout.clone(),
        }
    }

    /// Fills `block`, and tells whether there was anything left to put in it.
    pub fn fill(&mut self, block: &mut Block) -> Result<bool> {
        while let Some(group) = self.plan.groups.get(self.group) {
            // Room for a step, the byte that shows a file to have grown, and alignment.
            block.reset(group.choice, group.block_length + STEP + PROGRAM_ALIGNMENT)?;
            if self.seen_with != group.choice {
                self.seen_with = group.choice;
                self.seen.clear();
            }
            self.fill_from(group, block)?;
            if block.length > 0 {
                self.block += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads until `block` is full or `group` ends.
    fn fill_from(&mut self, group: &'a Group, block: &mut Block) -> Result<()> {
        while let Some(item) = group.items.get(self.item) {
            // An empty file fits even into a full block.
            if block.length >= group.block_length && self.tree.node(item.node).size > 0 {
                return Ok(());
            }
            let mut source = match self.current.take() {
                Some(source) => source,
                None => self.open(item, block)?,
            };
            self.step(&mut source, block)?;
            if source.is_at_end() {
                source.check_unchanged()?;
                self.item += 1;
            } else {
                self.current = Some(source);
            }
        }
        self.group += 1;
        self.item = 0;
        Ok(())
    }

    fn open(&self, item: &'a Item, block: &mut Block) -> Result<Source<'a>> {
        while item.kind == Kind::Program && !block.length.is_multiple_of(PROGRAM_ALIGNMENT) {
            block.append(&[0]);
        }
        Source::open(self.tree, item)
    }

    /// Reads the next hole or chunk of `source`.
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

    /// The extent for the first chunk of `bytes`. It is at `here`, unless the chunk is a hole or a
    /// repeat.
    fn locate(&mut self, bytes: &[u8], source: &Source, here: Place) -> Extent {
        let zeros =
            bytes.chunks(MIN_HOLE).take_while(|part| **part == [0; MIN_HOLE]).count() * MIN_HOLE;
        if zeros > 0 {
            return Extent { place: None, length: zeros as u64 };
        }
        let mut length = bytes.len();
        if self.by_content {
            length = FastCDC::new(bytes, MIN_CHUNK, AVERAGE_CHUNK, STEP).cut(0, length).1;
            if source.item.kind == Kind::Program {
                length = length.next_multiple_of(PROGRAM_ALIGNMENT).min(bytes.len());
            }
        }
        let may_repeat = source.item.may_be_duplicate || (self.by_content && length >= MIN_CHUNK);
        let place = if length > 0 && may_repeat {
            self.deduplicate(&bytes[..length], source, here)
        } else {
            here
        };
        Extent { place: Some(place), length: length as u64 }
    }

    /// The place of an earlier copy of `chunk`, or else `here`, which is remembered.
    fn deduplicate(&mut self, chunk: &[u8], source: &Source, here: Place) -> Place {
        let mut fingerprint = Fingerprint::default();
        fingerprint.copy_from_slice(&blake3::hash(chunk).as_bytes()[..size_of::<Fingerprint>()]);
        let has_room = source.offset == 0 || self.seen.len() < MAX_CHUNKS;
        match self.seen.entry(fingerprint) {
            // Within one block, the codec stores a repeat more cheaply than the index would.
            Entry::Occupied(earlier)
                if earlier.get().block == here.block && !source.item.may_be_duplicate =>
            {
                here
            }
            Entry::Occupied(earlier) => *earlier.get(),
            Entry::Vacant(vacant) if has_room => *vacant.insert(here),
            Entry::Vacant(_) => here,
        }
    }
}
