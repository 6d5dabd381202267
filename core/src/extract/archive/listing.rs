//! An archive's listing and summary as text, the same from `pack` and from the stub.

use alloc::vec::Vec;

use super::open::Archive;
use crate::format::index::{Entry, EntryKind};
use crate::format::section::Tag;
use crate::format::template::show;
use crate::message::Message;
use crate::os;
use crate::text::{append, append_decimal, append_digits, contains};

const HEADING: &str = "mode  ID   codec          size path\n";

/// The column in which sizes end.
const SIZE_END: usize = 30;

/// Bytes of a listing that are gathered before they are printed.
const CHUNK: usize = 1 << 14;

impl Archive<'_> {
    /// Prints a line for each entry: kind and mode, ID byte and codec, size, path.
    pub fn print_list(&self) -> os::Result<()> {
        // People get a heading. Programs that read the lines do not.
        let mut lines = Message::new(if os::STDOUT.is_terminal() { HEADING } else { "" });
        let (mut columns, mut text) = (Vec::new(), Vec::new());
        for entry in self.index.below_root() {
            columns.clear();
            describe(&mut columns, entry);
            text.clear();
            append_decimal(&mut text, entry.size);
            while columns.len() + text.len() < SIZE_END {
                append(&mut columns, b" ");
            }
            lines = lines.then("%% %").bytes(&columns).bytes(&text);
            text.clear();
            self.index.append_path(&mut text, entry);
            lines = lines.name(&text);
            if entry.kind == EntryKind::Symlink {
                lines = lines.then(" -> %").name(entry.target);
            }
            lines = lines.then("\n");
            if lines.as_bytes().len() > CHUNK {
                lines.print()?;
            }
        }
        lines.print()
    }

    /// The text of `--info`: sizes, the command with its variables, and whether there is a licence.
    #[inline(always)]
    pub fn summary(&self) -> Message {
        let mut summary = self.with_arguments(self.sizes(), Tag::Command);
        if self.index.sections.has(Tag::Environment) {
            summary = self.with_arguments(summary.then("env:    "), Tag::Environment);
        }
        self.with_license(summary)
    }

    /// The summary of an archive that has no command. It takes less code in the stub.
    pub fn plain_summary(&self) -> Message {
        self.with_license(self.sizes().then("\n"))
    }

    /// Adds to a summary what runs before and after the command, and who may start it.
    pub fn with_hooks(&self, mut summary: Message) -> Message {
        for (heading, tag) in [("before: ", Tag::Before), ("cleanup:", Tag::Cleanup)] {
            if self.index.sections.has(tag) {
                summary = self.with_arguments(summary.then(heading), tag);
            }
        }
        let needs_root = self.index.sections.has(Tag::NeedsRoot);
        if needs_root { summary.then("user:    must be root\n") } else { summary }
    }

    #[inline(never)]
    fn sizes(&self) -> Message {
        let (files, size) = self.index.files_and_size();
        let template = "label:   %\nfiles:   % (% bytes)\nstub:    % bytes\npayload: % bytes\n\
            memory:  % MiB for each thread\ncommand:";
        Message::new(template)
            .name(self.index.sections.get(Tag::Label))
            .number(files)
            .number(size)
            .number(self.envelope.start)
            .number(self.envelope.header.length)
            .number(self.index.memory_per_thread().div_ceil(1 << 20) as u64)
    }

    fn with_license(&self, summary: Message) -> Message {
        let has_license = self.index.sections.has(Tag::License);
        if has_license { summary.then("licence: must be accepted first\n") } else { summary }
    }

    #[inline(never)]
    fn with_arguments(&self, mut line: Message, tag: Tag) -> Message {
        for word in self.index.sections.byte_strings(tag) {
            let needs_quotes = word.is_empty() || contains(word, b' ');
            let template = if needs_quotes { " \"%\"" } else { " %" };
            line = line.then(template).name(&show(word, tag == Tag::Environment));
        }
        line.then("\n")
    }
}

/// The columns before the size, with a space after them.
fn describe(columns: &mut Vec<u8>, entry: &Entry) {
    let letter = match entry.kind {
        EntryKind::File => b'-',
        EntryKind::Directory => b'd',
        EntryKind::Symlink => b'l',
        EntryKind::HardLink => b'h',
    };
    append(columns, &[letter]);
    append_digits(columns, entry.mode.into(), 8, 4);
    if entry.is_file() {
        append(columns, b" 0x");
        append_digits(columns, entry.codec.id().into(), 16, 2);
        append(columns, b" ");
        append(columns, entry.codec.name().as_bytes());
    }
    append(columns, b" ");
}
