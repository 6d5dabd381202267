//! Writes the two sections of an update.

use alloc::vec::Vec;

use super::details::{check_length, has_changed_bits};
use super::old_tree::Action;
use super::patches::{OldPart, Reading};
use super::{FileDigest, Hash};
use crate::codec::patch::STREAMS;
use crate::format::index::write::{put_byte_string, put_number, put_string, zigzag};
use crate::format::section::Tag;

pub struct OldEntry<'a> {
    pub depth: usize,
    pub name: &'a [u8],
    pub action: Action,
    /// The number of the new entry with its path, and the size that the index gives that.
    pub counterpart: Option<(u32, u64)>,
    /// `None` for a directory or a symlink.
    pub file: Option<FileRecord>,
    /// The bits in which its mode differs from its counterpart's.
    pub changed_bits: u16,
    /// A symlink's.
    pub target: &'a [u8],
}

pub struct FileRecord {
    pub size: u64,
    pub digest: FileDigest,
    pub is_config: bool,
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

/// Takes the old entries and then the written files, each in the order of an index. It takes the
/// patches in their own order.
#[derive(Default)]
pub struct UpdateWriter {
    actions: Vec<u8>,
    names: Vec<u8>,
    sizes: Vec<u8>,
    fingerprints: Vec<u8>,
    patches: Vec<u8>,
    modes: Vec<u8>,
    checks: Vec<u8>,
    config_marks: Vec<u8>,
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
        }
        if has_changed_bits(entry.action, entry.counterpart.is_some()) {
            put_number(&mut self.modes, entry.changed_bits.into());
        }
        let Some(file) = &entry.file else { return };
        if entry.action.is_hashed() {
            let counterpart_size = entry.counterpart.map_or(0, |(_, size)| size);
            put_number(&mut self.sizes, zigzag(file.size as i64 - counterpart_size as i64));
            self.fingerprints.extend(file.digest.fingerprint.to_le_bytes());
        }
        self.add_details(file, entry.action.is_hashed());
    }

    pub fn add_written(&mut self, file: &FileRecord) {
        self.add_details(file, false);
    }

    fn add_details(&mut self, file: &FileRecord, is_hashed: bool) {
        self.checks.extend(&file.digest.check[..check_length(is_hashed, file.is_config)]);
        self.config_marks.push(file.is_config.into());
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

    /// The sections, each with its tag. The old hashes are with and without the configuration files.
    pub fn finish(
        self,
        release: &[u8],
        [old_hash, without_config]: &[Hash; 2],
        new_hash: &Hash,
    ) -> [(Tag, Vec<u8>); 2] {
        let Self {
            actions, names, sizes, fingerprints, patches, modes, checks, config_marks, ..
        } = &self;
        let marked = config_marks.iter().rposition(|&mark| mark != 0).map_or(0, |at| at + 1);
        let without_config = if without_config == old_hash { &[][..] } else { without_config };
        let section = |strings: &[&[u8]]| {
            let mut section = Vec::new();
            strings.iter().for_each(|string| put_byte_string(&mut section, string));
            section
        };
        [
            (
                Tag::Update,
                section(&[
                    release,
                    old_hash,
                    new_hash,
                    actions,
                    names,
                    sizes,
                    fingerprints,
                    patches,
                ]),
            ),
            (
                Tag::UpdateDetails,
                section(&[modes, checks, &config_marks[..marked], without_config]),
            ),
        ]
    }
}
