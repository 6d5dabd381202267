//! The section that describes each file of an update singly, for a tree that people have lived in.
//!
//! With it, an update can name every file that differs, keep a mode that the user has changed, and
//! spare edited configuration files. The first updates have no such section.

use alloc::vec::Vec;

use super::Hash;
use super::old_tree::{Action, OldTree};
use crate::codec::DecodeError;
use crate::format::index::{EntryKind, Index, reserve};
use crate::format::reader::Reader;
use crate::format::section::Tag;

/// How many bytes of a file's check value are stored. A short value only picks a warning, or a file
/// to compare in full. A long value decides whether a configuration file may be replaced.
const SHORT_CHECK: usize = 4;
const LONG_CHECK: usize = 8;

/// What is known of one entry.
#[derive(Clone, Copy, Default)]
pub struct Detail<'a> {
    /// The first bytes of the file's [check value](super::FileDigest). Empty if that is unknown.
    pub check: &'a [u8],
    /// For an old entry: the bits in which its mode differs from its counterpart's.
    pub changed_bits: Option<u16>,
    /// Users may edit this file.
    pub is_config: bool,
}

/// A [`Detail`] for each entry of the two releases.
pub struct Details<'a> {
    pub old: Vec<Detail<'a>>,
    pub new: Vec<Detail<'a>>,
    /// Replaces the update's old hash, if configuration files have to be left out of that.
    pub old_hash: Option<Hash>,
    /// False if the update lacks the section, and so every detail is empty.
    pub are_known: bool,
}

impl<'a> Details<'a> {
    #[inline(never)]
    pub(super) fn parse(index: &Index<'a>, tree: &OldTree) -> Result<Self, DecodeError> {
        let are_known = index.sections.has(Tag::UpdateDetails);
        let mut strings = index.sections.byte_strings(Tag::UpdateDetails);
        let [mut modes, mut checks, mut marks] =
            [(); 3].map(|()| Reader::new(strings.next().unwrap_or_default()));
        let mut of_file = |is_hashed: bool| {
            let is_config = marks.number() != 0;
            Detail {
                check: checks.bytes(check_length(is_hashed, is_config) as u64),
                changed_bits: None,
                is_config,
            }
        };
        let (mut old, mut new) = (reserve(tree.entries.len())?, reserve(index.entries.len())?);
        for entry in &tree.entries {
            let action = tree.action(entry);
            let mut detail = match entry.kind {
                EntryKind::File => of_file(action.is_hashed()),
                _ => Detail::default(),
            };
            if are_known && has_changed_bits(action, tree.new_counterpart(entry).is_some()) {
                detail.changed_bits = Some(modes.number() as u16 & 0o7777);
            }
            old.push(detail);
        }
        for entry in &index.entries {
            let is_written = entry.kind == EntryKind::File && !tree.keeps(entry);
            new.push(if is_written { of_file(false) } else { Detail::default() });
        }
        if are_known && (modes.has_overrun() || checks.has_overrun()) {
            return Err(DecodeError::Damaged);
        }
        let old_hash = strings.next().and_then(|hash| hash.try_into().ok());
        Ok(Self { old, new, old_hash, are_known })
    }
}

/// An old file that is hashed needs no check value, because the digest covers it.
pub(super) fn check_length(is_hashed: bool, is_config: bool) -> usize {
    match (is_hashed, is_config) {
        (true, true) => LONG_CHECK,
        (true, false) => 0,
        (false, _) => SHORT_CHECK,
    }
}

pub(super) fn has_changed_bits(action: Action, has_counterpart: bool) -> bool {
    has_counterpart && matches!(action, Action::ChangesMode | Action::FileGoes)
}
