//! `pack list` and `pack info`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use pack_core::codec::Codec;
use pack_core::encryption::Costs;
use pack_core::extract::update::{Change, Changed, Updater};
use pack_core::extract::{Appended, Archive};
use pack_core::format::index::{Entry, EntryKind, Index, ROOT};
use pack_core::format::makeself::{Makeself, MakeselfFlag};
use pack_core::format::section::Tag;
use pack_core::format::word::show;
use pack_core::message::Message;
use pack_core::os;
use serde_json::{Value, json};

use super::json::JsonPrinter;
use super::passphrase::Unlocking;
use super::terminal::print;
use crate::error::Result;
use crate::files::{Protection, as_update, is_for_windows, open_archive};

/// It names no key: anyone can append a signature that claims to be from anyone.
const UNCHECKED_SIGNATURE: &str = "extra:   a signature, unchecked; `pack verify` checks it\n";

#[derive(Args)]
pub struct Arguments {
    /// A file that pack has made
    archive: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    unlocking: Unlocking,
}

pub fn list(arguments: &Arguments) -> Result<()> {
    let (opened, _) = open_archive(&arguments.archive, arguments.unlocking.secret())?;
    let archive = opened.archive()?;
    let updater = as_update(&archive)?;
    if !arguments.json {
        return match updater.map_or_else(|| archive.print_list(), |it| it.print_list()) {
            // A reader that has seen enough is no failure.
            Ok(()) | Err(os::Error::BROKEN_PIPE) => Ok(()),
            Err(error) => Err(Message::cannot("write", b"-", error).into()),
        };
    }
    let mut printer = JsonPrinter::default();
    printer.raw("[")?;
    let mut separator = "\n";
    let mut print = |value: Value| {
        printer.raw(std::mem::replace(&mut separator, ",\n"))?;
        printer.raw(&value.to_string())
    };
    let (index, mut outcome) = (&archive.index, Ok(()));
    match updater {
        Some(updater) => updater.each_change(&mut |changed| {
            if outcome.is_ok() {
                outcome = print(describe_change(index, &changed));
            }
        }),
        None => {
            let mut entries = index.below_root().iter();
            outcome =
                entries.try_for_each(|entry| print(describe(index, entry, &index.path(entry))));
        }
    }
    outcome?;
    printer.raw("\n]")?;
    printer.finish()
}

/// An update's files share their blocks, and it knows little of what it removes.
fn describe_change(index: &Index, &Changed { change, entry, path }: &Changed) -> Value {
    let mut value = describe(index, entry, path);
    value["change"] = change.name().into();
    let unknown = if change == Change::Removed { &["mode", "mtime"][..] } else { &[] };
    ["id", "codec"].iter().chain(unknown).for_each(|key| value[key] = Value::Null);
    value
}

fn describe(index: &Index, entry: &Entry, path: &[u8]) -> Value {
    let codec = entry.is_file().then_some(entry.codec);
    let kind = match entry.kind {
        EntryKind::Directory => "directory",
        EntryKind::Symlink => "symlink",
        _ => "file",
    };
    let mut value = json!({
        "path": text(path),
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
    if str::from_utf8(path).is_err() {
        value["path_hex"] =
            path.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
    }
    value
}

pub fn info(arguments: &Arguments) -> Result<()> {
    let (opened, protection) = open_archive(&arguments.archive, arguments.unlocking.secret())?;
    let archive = opened.archive()?;
    let updater = as_update(&archive)?;
    let by_codec = files_by_codec(&archive.index);
    let makeself = Makeself::of(&archive.index.sections);
    let has_callers_name = archive.index.sections.has(Tag::CallersName);
    let is_readable = archive.index.sections.has(Tag::Readable);
    let has_signature = archive.appended() == Appended::Signature;
    let costs = protection.map(|Protection { costs, .. }| costs);
    if !arguments.json {
        let counts: Vec<String> =
            by_codec.iter().map(|(codec, count)| format!("{count} {codec}")).collect();
        let more = format!("mode:    {}\ncodecs:  {}\n", mode(&archive), counts.join(", "));
        let summary = archive.with_hooks(archive.summary());
        print(updater.iter().fold(summary, |summary, it| it.with_changes(summary)).as_bytes())?;
        print(if has_callers_name { "argv0:   caller\n" } else { "" })?;
        print(if is_readable { "tree:    readable by other users\n" } else { "" })?;
        print(if is_for_windows(&archive) { "system:  Windows\n" } else { "" })?;
        print(makeself_lines(&makeself))?;
        print(costs.map(cipher_line).unwrap_or_default())?;
        print(more)?;
        return print(if has_signature { UNCHECKED_SIGNATURE } else { "" });
    }
    let (files, size) = archive.index.files_and_size();
    let figures = json!({
        "format_version": archive.envelope.header.version,
        "stub_size": archive.envelope.start,
        "payload_size": archive.envelope.header.length,
        "files": files,
        "size": size,
        "blocks": archive.index.blocks.len(),
        "codecs": by_codec,
        "memory_per_thread": archive.index.memory_per_thread(),
        "mode": mode(&archive),
        "needs_root": archive.index.sections.has(Tag::NeedsRoot) || makeself.flags.has(MakeselfFlag::NeedRoot),
        "os": if is_for_windows(&archive) { "windows" } else { "linux" },
        "argv0": if has_callers_name { "caller" } else { "program" },
        "readable": is_readable,
        "encrypted": costs.is_some(),
        "encryption": costs.map(cipher_facts),
        "is_makeself": archive.index.sections.has(Tag::Makeself),
        "signature": has_signature.then_some("unchecked"),
        "update": updater.as_ref().map(describe_update),
    });
    let mut printer = JsonPrinter::default();
    // The object stays open for the texts.
    let figures = figures.to_string();
    printer.raw(figures.strip_suffix('}').unwrap_or(&figures))?;
    print_texts(&archive.index, &mut printer)?;
    printer.raw("}")?;
    printer.finish()
}

fn cipher_line(Costs { memory_kib, passes, lanes }: Costs) -> String {
    format!(
        "cipher:  encrypted with ChaCha20-Poly1305; Argon2id with {memory_kib} KiB, \
         {passes} passes, {lanes} lanes\n"
    )
}

fn cipher_facts(Costs { memory_kib, passes, lanes }: Costs) -> Value {
    json!({
        "cipher": "chacha20-poly1305",
        "kdf": "argon2id",
        "memory_kib": memory_kib,
        "passes": passes,
        "lanes": lanes,
    })
}

fn describe_update(updater: &Updater) -> Value {
    let [added, changed, removed] = updater.count_changes();
    let memory = updater.update.patches.iter().map(|patch| patch.memory).max();
    json!({
        "from": text(updater.update.release),
        "added": added,
        "changed": changed,
        "removed": removed,
        "memory_per_thread": memory.unwrap_or(0),
    })
}

/// What else an archive that behaves as makeself's do would run.
fn makeself_lines(makeself: &Makeself) -> Vec<u8> {
    let mut lines = Message::new(if makeself.flags.has(MakeselfFlag::NeedRoot) {
        "user:    must be root\n"
    } else {
        ""
    });
    for (heading, text) in [
        ("target:  ", makeself.target),
        ("before:  ", makeself.preextract),
        ("cleanup: ", makeself.cleanup),
    ] {
        if !text.is_empty() {
            lines = lines.then("%%\n").text(heading).name(text);
        }
    }
    lines.as_bytes().to_vec()
}

fn print_texts(index: &Index, printer: &mut JsonPrinter) -> Result<()> {
    let makeself = Makeself::of(&index.sections);
    for (key, bytes) in [
        ("name", index.entries[ROOT].name),
        ("label", index.sections.get(Tag::Label)),
        ("license", index.sections.get(Tag::License)),
        ("help_text", index.sections.get(Tag::HelpText)),
        ("makeself_target", makeself.target),
        ("makeself_preextract", makeself.preextract),
        ("makeself_cleanup", makeself.cleanup),
    ] {
        printer.raw(&format!(",\"{key}\":"))?;
        if bytes.is_empty() { printer.raw("null") } else { printer.string(bytes) }?;
    }
    for (key, tag) in [
        ("command", Tag::Command),
        ("env", Tag::Environment),
        ("before", Tag::Before),
        ("cleanup", Tag::Cleanup),
    ] {
        printer.raw(&format!(",\"{key}\":["))?;
        for (number, word) in index.sections.words(tag).enumerate() {
            printer.raw(if number == 0 { "" } else { "," })?;
            printer.string(&show(word, tag == Tag::Environment))?;
        }
        printer.raw("]")?;
    }
    Ok(())
}

fn mode(archive: &Archive) -> &'static str {
    let has = |tag| archive.index.sections.has(tag);
    if has(Tag::Update) {
        "update"
    } else if !has(Tag::Command) {
        "archive"
    } else if has(Tag::CacheName) {
        "app"
    } else {
        "installer"
    }
}

/// An update's files have no codec of their own, so its blocks are counted.
fn files_by_codec(index: &Index) -> BTreeMap<&'static str, u64> {
    let mut counts = BTreeMap::new();
    let mut count = |codec: Codec| *counts.entry(codec.name()).or_default() += 1;
    if index.sections.has(Tag::Update) {
        index.blocks.iter().for_each(|block| count(block.header.codec));
    } else {
        index.entries.iter().filter(|entry| entry.is_file()).for_each(|entry| count(entry.codec));
    }
    counts
}

fn text(bytes: &[u8]) -> Value {
    String::from_utf8_lossy(bytes).into()
}
