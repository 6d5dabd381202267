//! `pack list` and `pack info`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use pack_core::extract::Archive;
use pack_core::format::envelope::VERSION;
use pack_core::format::index::{Entry, EntryKind, Index, ROOT};
use pack_core::format::section::Tag;
use pack_core::format::word::show;
use pack_core::message::Message;
use pack_core::os;
use serde_json::{Value, json};

use super::terminal::print;
use crate::error::Result;
use crate::files::open_archive;

/// A long list is printed this many entries at a time, to bound the memory.
const ENTRIES_AT_ONCE: usize = 256;

#[derive(Args)]
pub struct Arguments {
    archive: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn list(arguments: &Arguments) -> Result<()> {
    let opened = open_archive(&arguments.archive)?;
    let archive = opened.archive()?;
    if !arguments.json {
        return match archive.print_list() {
            // A reader that has seen enough is no failure.
            Ok(()) | Err(os::Error::BROKEN_PIPE) => Ok(()),
            Err(error) => Err(Message::cannot("write", b"-", error).into()),
        };
    }
    print("[")?;
    for (number, entries) in archive.index.below_root().chunks(ENTRIES_AT_ONCE).enumerate() {
        let lines: Vec<String> =
            entries.iter().map(|entry| render(&describe(&archive.index, entry))).collect();
        print(format!("{}\n{}", if number == 0 { "" } else { "," }, lines.join(",\n")))?;
    }
    print("\n]\n")
}

fn describe(index: &Index, entry: &Entry) -> Value {
    let path = index.path(entry);
    let codec = entry.is_file().then_some(entry.codec);
    let kind = match entry.kind {
        EntryKind::Directory => "directory",
        EntryKind::Symlink => "symlink",
        _ => "file",
    };
    let mut value = json!({
        "path": text(&path),
        "type": kind,
        "size": entry.size,
        "id": codec.map(|codec| codec.id()),
        "codec": codec.map(|codec| codec.name()),
        "mode": entry.mode,
        "mtime": entry.modified.seconds,
    });
    match entry.kind {
        EntryKind::Symlink => value["target"] = text(entry.target),
        EntryKind::HardLink => {
            value["hard_link_to"] = text(&index.path(&index.entries[entry.original as usize]))
        }
        _ => {}
    }
    if str::from_utf8(&path).is_err() {
        value["path_hex"] =
            path.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
    }
    value
}

pub fn info(arguments: &Arguments) -> Result<()> {
    let opened = open_archive(&arguments.archive)?;
    let archive = opened.archive()?;
    let by_codec = files_by_codec(&archive.index);
    if !arguments.json {
        let counts: Vec<String> =
            by_codec.iter().map(|(codec, count)| format!("{count} {codec}")).collect();
        let more = format!("mode:    {}\ncodecs:  {}\n", mode(&archive), counts.join(", "));
        return print([archive.summary().as_bytes(), more.as_bytes()].concat());
    }
    let sections = &archive.index.sections;
    let optional = |bytes: &[u8]| (!bytes.is_empty()).then(|| text(bytes));
    let words =
        |tag| sections.words(tag).map(move |word| text(&show(word, tag == Tag::Environment)));
    let (files, size) = archive.index.files_and_size();
    let value = json!({
        "format_version": VERSION,
        "stub_size": archive.envelope.start,
        "payload_size": archive.envelope.header.length,
        "files": files,
        "size": size,
        "blocks": archive.index.blocks.len(),
        "codecs": by_codec,
        "memory_per_thread": archive.index.memory_per_thread(),
        "mode": mode(&archive),
        "name": optional(archive.index.entries[ROOT].name),
        "label": optional(sections.get(Tag::Label)),
        "license": optional(sections.get(Tag::License)),
        "command": words(Tag::Command).collect::<Value>(),
        "env": words(Tag::Environment).collect::<Value>(),
    });
    print(render(&value) + "\n")
}

fn mode(archive: &Archive) -> &'static str {
    let has = |tag| archive.index.sections.has(tag);
    if !has(Tag::Command) {
        "archive"
    } else if has(Tag::CacheName) {
        "app"
    } else {
        "installer"
    }
}

fn files_by_codec(index: &Index) -> BTreeMap<&'static str, u64> {
    let mut counts = BTreeMap::new();
    for entry in index.entries.iter().filter(|entry| entry.is_file()) {
        *counts.entry(entry.codec.name()).or_default() += 1;
    }
    counts
}

fn text(bytes: &[u8]) -> Value {
    String::from_utf8_lossy(bytes).into()
}

/// JSON with the characters escaped that it allows but a terminal would obey.
fn render(value: &Value) -> String {
    let mut rendered = String::new();
    for character in value.to_string().chars() {
        match character {
            '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                rendered += &format!("\\u{:04x}", character as u32)
            }
            _ => rendered.push(character),
        }
    }
    rendered
}
