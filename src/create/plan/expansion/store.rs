//! Keeps units until their blocks are written: in memory while they are few, then in a file.

use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::create::plan::kind::Kind;
use crate::error::Result;
use crate::files::spool_failed;

const MAX_IN_MEMORY: usize = 128 << 20;

pub struct StoredUnit {
    pub kind: Kind,
    pub length: usize,
    pub rebuilt_length: usize,
    pub has_streams: bool,
    offset: u64,
}

pub struct Store {
    /// In the order in which they were begun.
    pub units: Vec<StoredUnit>,
    bytes: Mutex<SpooledTempFile>,
    length: u64,
}

impl Store {
    pub fn new() -> Self {
        Self { units: vec![], bytes: Mutex::new(SpooledTempFile::new(MAX_IN_MEMORY)), length: 0 }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Gives a number to a unit that is yet to be filled.
    pub fn begin(&mut self, kind: Kind) -> u32 {
        let unit = StoredUnit { kind, length: 0, rebuilt_length: 0, has_streams: false, offset: 0 };
        self.units.push(unit);
        self.units.len() as u32 - 1
    }

    /// All units must be written before any is read.
    pub fn write(&mut self, number: u32, bytes: &[u8], rebuilt_length: usize) -> Result<()> {
        let unit = &mut self.units[number as usize];
        (unit.offset, unit.length, unit.rebuilt_length) =
            (self.length, bytes.len(), rebuilt_length);
        self.length += bytes.len() as u64;
        let file = self.bytes.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.write_all(bytes).map_err(spool_failed)
    }

    /// Fills the start of `room`.
    pub fn read(&self, unit: &StoredUnit, room: &mut [u8]) -> Result<()> {
        let mut file = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(unit.offset)).map_err(spool_failed)?;
        file.read_exact(&mut room[..unit.length]).map_err(spool_failed)
    }
}
