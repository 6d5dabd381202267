//! An archive's listing and summary as text, the same from `pack` and from the stub.

use alloc::vec::Vec;

use super::Archive;
use crate::format::index::EntryKind;
use crate::format::section::Tag;
use crate::message::Message;
use crate::sys::{self, Fd};
use crate::text::{append, append_number};

impl Archive<'_> {
    /// Prints a line for each entry: kind and mode, ID byte and codec, size, path.
    pub fn print_list(&self) -> sys::Result<()> {
        let index = &self.index;
        let mut lines = Message::new("");
        let mut text = Vec::new();
        for entry in index.entries.iter().skip(1) {
            text.clear();
            append(&mut text, &[b"-dlh"[entry.kind as usize]]);
            append_number(&mut text, entry.mode.into(), 8, 4);
            if matches!(entry.kind, EntryKind::File | EntryKind::HardLink) {
                let codec = index.codec_of(entry);
                append(&mut text, b" 0x");
                append_number(&mut text, codec.id().into(), 16, 2);
                append(&mut text, b" ");
                append(&mut text, codec.name().as_bytes());
            }
            // Sizes end in one column.
            let (mut width, mut size) = (29, entry.size);
            while size >= 10 {
                (width, size) = (width - 1, size / 10);
            }
            while text.len() < width || text.last() != Some(&b' ') {
                append(&mut text, b" ");
            }
            lines = lines.then("%% %").bytes(&text).number(entry.size);
            text.clear();
            index.append_path(&mut text, entry);
            lines = lines.name(&text);
            if entry.kind == EntryKind::Symlink {
                lines = lines.then(" -> %").name(entry.target);
            }
            lines = lines.then("\n");
            if lines.as_bytes().len() > 1 << 14 {
                lines.flush(Fd::STDOUT)?;
            }
        }
        lines.flush(Fd::STDOUT)
    }

    /// The number of files, hard links among them, and the bytes that they hold.
    pub fn files_and_size(&self) -> (u64, u64) {
        let (mut files, mut size) = (0, 0u64);
        for entry in &self.index.entries {
            files += u64::from(matches!(entry.kind, EntryKind::File | EntryKind::HardLink));
            size = size.saturating_add(if entry.kind == EntryKind::File { entry.size } else { 0 });
        }
        (files, size)
    }

    pub fn summary(&self) -> Message {
        let sections = &self.index.sections;
        let (files, size) = self.files_and_size();
        let mut summary = Message::new(
            "label:   %\nfiles:   % (% bytes)\nstub:    % bytes\npayload: % bytes\nmemory:  % MiB for each thread\ncommand:",
        )
        .name(sections.get(Tag::Label))
        .number(files)
        .number(size)
        .number(self.envelope.start)
        .number(self.envelope.length)
        .number(self.index.memory_per_thread().div_ceil(1 << 20) as u64);
        for word in sections.words(Tag::Command) {
            summary =
                summary.then(" %").name(&crate::format::section::expand(word, b"$PACK_DIR", b""));
        }
        summary.then("\n")
    }
}
