//! Keeps units until their blocks are written: in memory while they are few, then in a file.

use crate::create::plan::kind::Kind;
use crate::error::Result;
use crate::files::PrivateSpool;

const MAX_IN_MEMORY: u64 = 128 << 20;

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
    /// All the bytes, until there is a spool.
    memory: Vec<u8>,
    spool: Option<PrivateSpool>,
    length: u64,
}

impl Store {
    pub fn new() -> Self {
        Self { units: vec![], memory: vec![], spool: None, length: 0 }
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

    pub fn write(&mut self, number: u32, bytes: &[u8], rebuilt_length: usize) -> Result<()> {
        let unit = &mut self.units[number as usize];
        (unit.offset, unit.length, unit.rebuilt_length) =
            (self.length, bytes.len(), rebuilt_length);
        self.length += bytes.len() as u64;
        if self.spool.is_none() && self.length > MAX_IN_MEMORY {
            self.spool.insert(PrivateSpool::new()?).append(&std::mem::take(&mut self.memory))?;
        }
        match &mut self.spool {
            Some(spool) => _ = spool.append(bytes)?,
            None => self.memory.extend_from_slice(bytes),
        }
        Ok(())
    }

    /// Fills the start of `room`.
    pub fn read(&self, unit: &StoredUnit, room: &mut [u8]) -> Result<()> {
        let room = &mut room[..unit.length];
        match &self.spool {
            Some(spool) => spool.read(room, unit.offset)?,
            None => room.copy_from_slice(&self.memory[unit.offset as usize..][..unit.length]),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_back_after_the_move_to_a_file() {
        let contents = [b"first".to_vec(), vec![7; MAX_IN_MEMORY as usize], b"last".to_vec()];
        let mut store = Store::new();

        for bytes in &contents {
            let number = store.begin(Kind::Text);
            store.write(number, bytes, 0).unwrap();
        }

        assert!(store.spool.is_some() && store.memory.is_empty());
        for (unit, bytes) in store.units.iter().zip(&contents) {
            let mut room = vec![0; unit.length];
            store.read(unit, &mut room).unwrap();
            assert!(room == *bytes);
        }
    }
}
