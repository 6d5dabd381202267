//! Writes the resource section: the icon, the version information and the manifest.
//!
//! The section is a tree of tables, by kind, name and language. editpe can write it too, but aligns
//! nothing, and Windows misreads version information that does not start on a 32-bit boundary.

use editpe::{ResourceData, ResourceEntry, ResourceEntryName, ResourceTable};

const ALIGNMENT: usize = 8;

/// The fields of a table before its two counts. All are 0.
const TABLE_HEAD: [u8; 12] = [0; _];
const ENTRY_SIZE: usize = 8;
const DESCRIPTION_SIZE: usize = 16;

/// In an entry, this bit marks the offset of a name or of another table.
const IS_OFFSET: u32 = 1 << 31;

struct Section {
    bytes: Vec<u8>,
    address: u32,
}

/// The section, to be loaded at `address`.
pub fn to_bytes(root: &ResourceTable, address: u32) -> Vec<u8> {
    let mut section = Section { bytes: Vec::new(), address };
    section.add_table(root);
    section.bytes
}

impl Section {
    /// Appends `bytes`, aligned, and returns their offset.
    fn add(&mut self, bytes: &[u8]) -> u32 {
        let offset = self.bytes.len().next_multiple_of(ALIGNMENT);
        self.bytes.resize(offset, 0);
        self.bytes.extend(bytes);
        offset as u32
    }

    fn set(&mut self, at: usize, fields: &[u32]) {
        let bytes: Vec<u8> = fields.iter().flat_map(|field| field.to_le_bytes()).collect();
        self.bytes[at..][..bytes.len()].copy_from_slice(&bytes);
    }

    fn add_table(&mut self, table: &ResourceTable) -> u32 {
        // Windows finds an entry by binary search. Names come first, and then numbers.
        let mut names = table.entries();
        names.sort_by_key(|name| match name {
            ResourceEntryName::Name(_) => (None, name.to_string().map(|it| it.to_uppercase())),
            ResourceEntryName::ID(number) => (Some(*number), None),
        });
        let named = names.iter().filter(|name| matches!(name, ResourceEntryName::Name(_))).count();
        let counts = [named, names.len() - named].map(|count| (count as u16).to_le_bytes());
        let start = self.add(&[&TABLE_HEAD, counts.as_flattened()].concat());
        let first_entry = self.bytes.len();
        self.bytes.resize(first_entry + ENTRY_SIZE * names.len(), 0);
        for (number, name) in names.into_iter().enumerate() {
            let value = match table.get(name).expect("the table has listed this name") {
                ResourceEntry::Table(table) => IS_OFFSET | self.add_table(table),
                ResourceEntry::Data(data) => self.add_data(data),
            };
            let key = match name {
                ResourceEntryName::Name(text) => IS_OFFSET | self.add(text),
                ResourceEntryName::ID(number) => *number,
            };
            self.set(first_entry + ENTRY_SIZE * number, &[key, value]);
        }
        start
    }

    /// Returns the offset of the data's description.
    fn add_data(&mut self, data: &ResourceData) -> u32 {
        let description = self.add(&[0; DESCRIPTION_SIZE]);
        let address = self.address + self.add(data.data());
        self.set(description as usize, &[address, data.data().len() as u32, data.codepage()]);
        description
    }
}
