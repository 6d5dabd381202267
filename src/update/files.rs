//! Reads any part of any file of a release, whether that is on disk or came from an archive.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use object::ReadCache;
use pack_core::codec::patch::address_region::AddressRegion;

use crate::create::input::Tree;
use crate::diff::{address_regions_of, is_program};
use crate::error::{Error, Result, cannot};
use crate::files::PrivateSpool;
use crate::host;

/// An archive's decoded blocks, end to end in a temporary file.
pub struct Decoded {
    pub spool: PrivateSpool,
    /// For each node, its stored runs, sorted by offset.
    pub runs: Vec<Vec<Run>>,
}

pub struct Run {
    pub file_offset: u64,
    pub length: u64,
    pub position: u64,
}

pub struct Files<'a> {
    pub tree: &'a Tree,
    pub decoded: Option<&'a Decoded>,
}

impl<'a> Files<'a> {
    pub fn on_disk(tree: &'a Tree) -> Self {
        Self { tree, decoded: None }
    }

    /// The first name of the file that `node` is a name of.
    pub fn original(&self, node: u32) -> u32 {
        self.tree.original(node)
    }

    pub fn size(&self, node: u32) -> u64 {
        self.tree.node(self.original(node)).size
    }

    /// Fills `bytes` from within a file. Files are read more than once, so none may change meanwhile.
    pub fn read(&self, node: u32, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let node = self.original(node);
        if let Some(decoded) = self.decoded {
            return decoded.read(node, offset, bytes);
        }
        let (path, walked) = (self.tree.source(node), self.tree.node(node));
        let file = host::open_without_waiting(&path).map_err(cannot("read", &path))?;
        let outcome = host::read_exact_at(&file, bytes, offset);
        let metadata = host::file_metadata(&file).map_err(cannot("read", &path))?;
        if (metadata.len(), host::modified(&metadata)) != (walked.size, walked.modified) {
            return Err(Error::cannot("pack", &path, "it changed while it was being read"));
        }
        outcome.map_err(cannot("read", &path))
    }

    pub fn bytes(&self, node: u32, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.read(node, range.start, &mut bytes).map(|()| bytes)
    }

    /// Splits a file into ranges of `length` bytes. The last may be shorter.
    pub fn chunks(&self, node: u32, length: u64) -> impl Iterator<Item = Range<u64>> + use<> {
        let size = self.size(node);
        (0..size).step_by(length as usize).map(move |start| start..size.min(start + length))
    }

    /// The address regions of a program. Any other file has none.
    pub fn address_regions(&self, node: u32) -> Result<Vec<AddressRegion>> {
        const SHORTEST_PROGRAM: u64 = 2 << 10;
        let size = self.size(node);
        if size < SHORTEST_PROGRAM || !is_program(&self.bytes(node, 0..4)?) {
            return Ok(Vec::new());
        }
        Ok(address_regions_of(&ReadCache::new(Stream { files: self, node, offset: 0 }), size))
    }
}

impl Decoded {
    fn read(&self, node: u32, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let (runs, end) = (&self.runs[node as usize], offset + bytes.len() as u64);
        let first = runs.partition_point(|run| run.file_offset + run.length <= offset);
        bytes.fill(0);
        for run in runs[first..].iter().take_while(|run| run.file_offset < end) {
            let (from, to) = (run.file_offset.max(offset), (run.file_offset + run.length).min(end));
            let room = &mut bytes[(from - offset) as usize..(to - offset) as usize];
            self.spool.read(room, run.position + from - run.file_offset)?;
        }
        Ok(())
    }
}

/// One file, for the crate that reads a program's headers.
struct Stream<'a> {
    files: &'a Files<'a>,
    node: u32,
    offset: u64,
}

impl Read for Stream<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let left = self.files.size(self.node).saturating_sub(self.offset);
        let length = left.min(room.len() as u64) as usize;
        self.files.read(self.node, self.offset, &mut room[..length]).map_err(io::Error::other)?;
        self.offset += length as u64;
        Ok(length)
    }
}

impl Seek for Stream<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.offset = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::End(step) => self.files.size(self.node).saturating_add_signed(step),
            SeekFrom::Current(step) => self.offset.saturating_add_signed(step),
        };
        Ok(self.offset)
    }
}
