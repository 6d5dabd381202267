//! Writes the section of an update.

use alloc::vec::Vec;

use super::Hash;
use super::old_tree::Action;
use super::patches::{OldPart, Reading};
use crate::codec::patch::STREAMS;
use crate::format::index::write::{put_byte_string, put_number, put_string, zigzag};

pub struct OldEntry<'a> {
    pub depth: usize,
    pub name: &'a [u8],
    pub action: Action,
    /// The number of the new entry with its path, and the size that the index gives that.
    pub counterpart: Option<(u32, u64)>,
    /// These two count only if it is hashed.
    pub size: u64,
    pub fingerprint: u16,
    /// A symlink's.
    pub target: &'a [u8],
}

#[derive(Default)]
pub struct PatchRecord {
    /// The bytes of files that it makes.
    pub length: u64,
    pub checksum: u64,
    pub blocks: usize,
    pub stream_lengths: [usize; STREAMS],
    /// Each with the size of its file.
    pub old_parts: Vec<(OldPart, u64)>,
    /// For each run of a file that it makes, the length of its expanded form, or else 0.
    pub expansions: Vec<usize>,
}

/// Takes old entries in the order of an index, and patches in theirs.
#[derive(Default)]
pub struct UpdateWriter {
    actions: Vec<u8>,
    names: Vec<u8>,
    sizes: Vec<u8>,
    fingerprints: Vec<u8>,
    patches: Vec<u8>,
    next_counterpart: u32,
    next_depth: usize,
}

impl UpdateWriter {
    pub fn add_old(&mut self, entry: &OldEntry) {
        let link = match entry.counterpart {
            Some((counterpart, _)) => {
                2 * u64::from(
                    counterpart - core::mem::replace(&mut self.next_counterpart, counterpart + 1),
                )
            }
            None => {
                put_string(&mut self.names, entry.name);
                2 * (self.next_depth - entry.depth) as u64 + 1
            }
        };
        put_number(&mut self.actions, link);
        put_number(&mut self.actions, entry.action as u64);
        self.next_depth = entry.depth + 1;
        if entry.action == Action::SymlinkGoes {
            put_string(&mut self.names, entry.target);
        } else if entry.action.is_hashed() {
            let counterpart_size = entry.counterpart.map_or(0, |(_, size)| size);
            put_number(&mut self.sizes, zigzag(entry.size as i64 - counterpart_size as i64));
            self.fingerprints.extend(entry.fingerprint.to_le_bytes());
        }
    }

    pub fn add_patch(&mut self, patch: &PatchRecord) {
        let table = &mut self.patches;
        put_number(table, patch.length);
        table.extend(patch.checksum.to_le_bytes());
        for number in [patch.blocks].into_iter().chain(patch.stream_lengths) {
            put_number(table, number as u64);
        }
        let (mut parts, mut previous) = (Vec::new(), 0);
        for &(OldPart { entry, offset, length, reading }, file_size) in &patch.old_parts {
            put_number(&mut parts, zigzag(i64::from(entry) - previous));
            previous = entry.into();
            let numbers: &[u64] = match reading {
                Reading::AsItIs if length as u64 == file_size => &[0],
                Reading::AsItIs => &[1, offset, length as u64],
                Reading::Inflated(deflated) => &[2, offset, deflated as u64, length as u64],
            };
            numbers.iter().for_each(|&number| put_number(&mut parts, number));
        }
        put_byte_string(table, &parts);
        let told = patch.expansions.iter().rposition(|&length| length > 0).map_or(0, |at| at + 1);
        let mut expansions = Vec::new();
        for &length in &patch.expansions[..told] {
            put_number(&mut expansions, length as u64);
        }
        put_byte_string(table, &expansions);
    }

    pub fn finish(self, release: &[u8], old_hash: &Hash, new_hash: &Hash) -> Vec<u8> {
        let Self { actions, names, sizes, fingerprints, patches, .. } = &self;
        let mut section = Vec::new();
        for string in [release, old_hash, new_hash, actions, names, sizes, fingerprints, patches] {
            put_byte_string(&mut section, string);
        }
        section
    }
}
