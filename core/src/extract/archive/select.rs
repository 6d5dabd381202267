//! Narrows an archive to the paths that the user names.

use alloc::vec;
use alloc::vec::Vec;

use super::open::Archive;
use crate::format::index::{EntryKind, Index, ROOT};
use crate::message::{Message, Result};
use crate::text::{fields, unescaped, without};

impl Archive<'_> {
    /// Keeps the entries at `paths`, all below them and the directories above them. A path is given
    /// as it is, or as a listing shows it.
    pub fn select(&mut self, paths: &[&[u8]]) -> Result<()> {
        let index = &mut self.index;
        // Names rise within each directory already, so a stable sort orders by parent and name.
        let mut by_parent: Vec<u32> = (1..index.entries.len() as u32).collect();
        by_parent.sort_by_key(|&number| index.entry(number).parent);
        let mut wanted = vec![false; index.entries.len()];
        for &path in paths {
            let found = find(index, &by_parent, &unescaped(path));
            let Some(number) = found.or_else(|| find(index, &by_parent, path)) else {
                let template = "cannot extract \"%\": it is not in \"%\"\nhint: `pack list` shows the paths; \
                    give the directory to extract to with --target";
                return Err(Message::new(template).name(path).name(self.source.name));
            };
            wanted[number as usize] = true;
        }
        for entry in &index.entries {
            wanted[entry.number as usize] |= wanted[entry.parent as usize];
        }
        for entry in index.entries.iter_mut().rev() {
            entry.is_wanted = wanted[entry.number as usize];
            wanted[entry.parent as usize] |= entry.is_wanted;
        }
        pass_bytes_to_links(index);
        count_sizes(index);
        Ok(())
    }

    /// A copy of this archive in which only the file at `path` and the directories above it are
    /// wanted. Unlike [`Self::select`] it is small enough for a stub, and `path` must not be a link.
    pub fn with_only(&self, path: &[u8]) -> Self {
        let mut index = self.index.clone();
        let mut own_path = Vec::new();
        for entry in &mut index.entries[ROOT + 1..] {
            own_path.clear();
            self.index.append_path(&mut own_path, entry);
            entry.is_wanted = matches!(without(path, &own_path), Some([] | [b'/', ..]));
        }
        count_sizes(&mut index);
        Self { index, ..*self }
    }
}

fn find(index: &Index, by_parent: &[u32], path: &[u8]) -> Option<u32> {
    let mut names = fields(path, b'/').filter(|name| !matches!(name, [] | [b'.']));
    names.try_fold(ROOT as u32, |parent, name| {
        let place = by_parent.binary_search_by_key(&(parent, name), |&number| {
            let entry = index.entry(number);
            (entry.parent, entry.name)
        });
        place.ok().map(|place| by_parent[place])
    })
}

/// If a file is not wanted but some of its hard links are, the first of those becomes the file.
fn pass_bytes_to_links(index: &mut Index) {
    for number in 0..index.entries.len() {
        let mut link = index.entries[number];
        if link.kind != EntryKind::HardLink || !link.is_wanted {
            continue;
        }
        let file = &mut index.entries[link.original as usize];
        if !file.is_wanted && file.original == file.number {
            file.original = link.number;
            (link.kind, link.is_one_piece) = (EntryKind::File, file.is_one_piece);
        }
        link.original = file.original;
        index.entries[number] = link;
    }
}

fn count_sizes(index: &mut Index) {
    let (mut stored_size, mut decoded_size) = (0, 0);
    let mut is_counted = vec![false; index.blocks.len()];
    let mut pieces = index.pieces();
    for entry in &index.entries {
        while let Ok(Some(piece)) = pieces.next_of(entry) {
            if index.entry(piece.entry).is_wanted {
                stored_size += u64::from(piece.length);
                if !core::mem::replace(&mut is_counted[piece.block as usize], true) {
                    decoded_size += u64::from(index.blocks[piece.block as usize].header.length);
                }
            }
        }
    }
    (index.stored_size, index.decoded_size) = (stored_size, decoded_size);
}
