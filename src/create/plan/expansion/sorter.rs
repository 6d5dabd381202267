//! Distributes a file's deflate segments, and the gaps between them, to units by their kind.
//!
//! Each switch to another unit costs a piece in the index, so a short member stays with its
//! neighbours. A segment that is stored already becomes a piece that refers to the earlier copy.

use std::collections::{BTreeMap, HashMap};

use pack_core::format::index::write::{Extent, Place};

use super::store::Store;
use crate::create::plan::kind::Kind;
use crate::create::plan::layout::Layout;
use crate::error::Result;
use crate::expand::{UnitWriter, Verified};

/// A unit ends once it is this long. Threads rebuild different units at the same time.
const UNIT: usize = 1 << 20;

/// This many bytes of another kind in a row justify switching to another unit.
const WORTH_A_CHANGE: usize = 2 << 10;

/// A shorter repeat costs less in a block than as a piece.
const MIN_SHARED_LENGTH: usize = 256;

/// A gap between streams is sampled if it is this long, since it may be a program or random data.
const LONG_GAP: usize = 16 << 10;

pub struct Sorted {
    pub store: Store,
    /// Where each file lies in the rebuilt units. Here the `block` of a place is the number of a
    /// unit.
    pub layout: Layout,
    /// The total length of all segments, before they were inflated.
    pub stream_length: u64,
}

pub struct Sorter {
    sorted: Sorted,
    /// The units that are being filled, each with its number.
    open: BTreeMap<Kind, (u32, UnitWriter)>,
    seen: HashMap<blake3::Hash, Place>,
    /// How much of the current file is sorted, and the kind of unit that its next bytes go to.
    done: usize,
    kind: Kind,
    /// The inflated length of the latest segments in a row that went to a unit of another kind.
    misplaced: usize,
}

impl Sorted {
    pub fn new(nodes: usize) -> Self {
        Self { store: Store::new(), layout: Layout::new(nodes), stream_length: 0 }
    }
}

impl Sorter {
    pub fn new(nodes: usize) -> Self {
        let (open, seen) = Default::default();
        Self { sorted: Sorted::new(nodes), open, seen, done: 0, kind: Kind::Text, misplaced: 0 }
    }

    /// Takes the next segment of the file `node`, whose content is `bytes`.
    pub fn add(&mut self, node: u32, bytes: &[u8], segment: &Verified) -> Result<()> {
        let kind = Kind::of_bytes(&segment.text);
        if self.done == 0 {
            self.kind = kind;
        }
        self.add_gap(node, &bytes[self.done..segment.range.start])?;
        self.done = segment.range.end;

        let original = &bytes[segment.range.clone()];
        let hash = (original.len() >= MIN_SHARED_LENGTH).then(|| blake3::hash(original));
        if let Some(&place) = hash.and_then(|hash| self.seen.get(&hash)) {
            self.note(node, place, original.len());
            return Ok(());
        }
        self.misplaced = if kind == self.kind { 0 } else { self.misplaced + segment.text.len() };
        if self.misplaced >= WORTH_A_CHANGE {
            (self.kind, self.misplaced) = (kind, 0);
        }
        // The filters need a program to be aligned, and only the first text in a unit is.
        if segment.is_nested || kind == Kind::Program {
            self.close(self.kind)?;
        }
        let place = self.put(node, self.kind, |unit| unit.add_segment(segment, bytes))?;
        if segment.is_nested {
            self.close(self.kind)?;
        }
        self.sorted.store.units[place.block as usize].has_streams = true;
        self.sorted.stream_length += original.len() as u64;
        self.seen.extend(hash.map(|hash| (hash, place)));
        Ok(())
    }

    /// Takes the rest of a file. A file without segments is left out, and is stored the ordinary
    /// way.
    pub fn end_file(&mut self, node: u32, bytes: &[u8]) -> Result<()> {
        match std::mem::take(&mut self.done) {
            0 => Ok(()),
            done => self.add_gap(node, &bytes[done..]),
        }
    }

    /// Gives `node` the same places as the earlier file `original`, which has the same content.
    pub fn add_duplicate(&mut self, node: u32, original: u32) {
        let extents = self.sorted.layout.of(original).to_vec();
        extents.into_iter().for_each(|extent| self.sorted.layout.extend(node, extent));
    }

    pub fn finish(mut self) -> Result<Sorted> {
        while let Some(&kind) = self.open.keys().next() {
            self.close(kind)?;
        }
        Ok(self.sorted)
    }

    fn add_gap(&mut self, node: u32, gap: &[u8]) -> Result<()> {
        for part in gap.chunks(UNIT) {
            match (part.len() >= LONG_GAP).then(|| Kind::of_bytes(part)) {
                Some(Kind::Program) => {
                    self.close(Kind::Program)?;
                    self.put(node, Kind::Program, |unit| unit.add_rest(part))?;
                    self.close(Kind::Program)?;
                }
                Some(Kind::Noise) => _ = self.put(node, Kind::Noise, |unit| unit.add_gap(part))?,
                // A zip file's directory repeats the headers, and so belongs with them.
                _ => _ = self.put(node, self.kind, |unit| unit.add_gap(part))?,
            }
        }
        Ok(())
    }

    /// Calls `add` to put the file's next bytes into the open unit of `kind`, and returns their
    /// place.
    fn put(&mut self, node: u32, kind: Kind, add: impl FnOnce(&mut UnitWriter)) -> Result<Place> {
        let begin = || (self.sorted.store.begin(kind), UnitWriter::default());
        let (number, unit) = self.open.entry(kind).or_insert_with(begin);
        let place = Place { block: *number, offset: unit.rebuilt_length() as u32 };
        add(unit);
        let (length, is_full) =
            (unit.rebuilt_length() - place.offset as usize, unit.length() >= UNIT);
        self.note(node, place, length);
        if is_full {
            self.close(kind)?;
        }
        Ok(place)
    }

    fn note(&mut self, node: u32, place: Place, length: usize) {
        self.sorted.layout.extend(node, Extent { place: Some(place), length: length as u64 });
    }

    fn close(&mut self, kind: Kind) -> Result<()> {
        let Some((number, mut unit)) = self.open.remove(&kind) else { return Ok(()) };
        let (mut bytes, rebuilt_length) = (Vec::new(), unit.rebuilt_length());
        unit.finish(&mut bytes);
        self.sorted.store.write(number, &bytes, rebuilt_length)
    }
}
