//! Narrows an archive to the paths that the user names.

use std::collections::HashMap;

use super::Archive;
use crate::format::index::{Entry, EntryKind, NO_PIECE, Piece, ROOT};
use crate::message::{Message, Result};

impl Archive<'_> {
    /// Keeps the entries at `paths`, all below them and the directories above them.
    pub fn select(&mut self, paths: &[&[u8]]) -> Result<()> {
        let entries = &self.index.entries;
        let children: HashMap<(u32, &[u8]), usize> = entries
            .iter()
            .enumerate()
            .skip(1)
            .map(|(number, entry)| ((entry.parent, entry.name), number))
            .collect();
        let mut wanted = vec![false; entries.len()];
        for &path in paths {
            let mut components =
                path.split(|&byte| byte == b'/').filter(|name| !matches!(name, [] | [b'.']));
            let found =
                components.try_fold(ROOT, |at, name| children.get(&(at as u32, name)).copied());
            let found = found.ok_or_else(|| {
                Message::new(
                    "cannot extract \"%\": it is not in \"%\"\nhint: `pack list` shows the paths",
                )
                .name(path)
                .name(self.name)
            })?;
            wanted[found] = true;
        }
        for (number, entry) in entries.iter().enumerate() {
            wanted[number] |= wanted[entry.parent as usize];
        }
        for (number, entry) in entries.iter().enumerate().rev() {
            wanted[entry.parent as usize] |= wanted[number];
        }
        self.keep(&wanted);
        Ok(())
    }

    fn keep(&mut self, wanted: &[bool]) {
        let index = &mut self.index;
        let (all_entries, all_pieces) =
            (std::mem::take(&mut index.entries), std::mem::take(&mut index.pieces));
        // Each kept entry's new number. A file that is left out passes its bytes to its first
        // hard link that is kept, which then stands in for it.
        let mut renumbered = vec![None; all_entries.len()];
        for entry in
            all_entries.iter().zip(wanted).filter_map(|(entry, &wanted)| wanted.then_some(entry))
        {
            let number = index.entries.len() as u32;
            let original = *renumbered[entry.original as usize].get_or_insert(number);
            let parent = renumbered[entry.parent as usize].unwrap_or_default();
            let mut kept = Entry { parent, original, ..*entry };
            if original == number && entry.first_piece != NO_PIECE {
                kept.first_piece = index.pieces.len() as u32;
                let own = all_pieces[entry.first_piece as usize..]
                    .iter()
                    .take_while(|piece| piece.entry == entry.original);
                index.pieces.extend(own.map(|piece| Piece { entry: number, ..*piece }));
            }
            if original == number && entry.kind == EntryKind::HardLink {
                kept.kind = EntryKind::File;
            }
            index.entries.push(kept);
        }
        index.stored_size = index.pieces.iter().map(|piece| u64::from(piece.length)).sum();
        for block in &mut index.blocks {
            block.first_piece = NO_PIECE;
        }
        index.thread_pieces();
    }
}
