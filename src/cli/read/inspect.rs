//! `pack list` and `pack info`, which print an archive's entries and settings as text or JSON.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::Args;
use pack_core::encryption::Costs;
use pack_core::extract::update::{Change, Changed};
use pack_core::format::index::{Entry, EntryKind, Index};
use pack_core::message::Message;
use pack_core::os;
use serde_json::{Value, json};

use super::json::JsonPrinter;
use crate::api::{Info, Mode};
use crate::cli::passphrase::Unlocking;
use crate::cli::terminal::print;
use crate::error::Result;
use crate::files::{as_update, open_archive};
use crate::host;
use crate::stubs::{Launcher, Os};

/// The line names no key, because anyone can append a signature that claims to be from any key.
const UNCHECKED_SIGNATURE: &str = "extra:   a signature, unchecked; `pack verify` checks it";

#[derive(Args)]
pub struct Arguments {
    /// An archive made by pack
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
        return match updater.map_or_else(|| archive.print_list(), |updater| updater.print_list()) {
            // It is not an error if the reader of the pipe stops early, as `head` does.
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

/// An update's files have no codec of their own, and a removed entry has no mode or time.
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
        "path": lossy(path),
        "type": kind,
        "size": entry.size,
        "id": codec.map(|codec| codec.id()),
        "codec": codec.map(|codec| codec.name()),
        "mode": entry.mode,
        "mtime": entry.modified.seconds,
    });
    match entry.kind {
        EntryKind::Symlink => value["target"] = lossy(entry.target),
        EntryKind::HardLink => {
            value["hard_link_to"] = lossy(&index.path(&index.entries[entry.original as usize]))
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
    let info = Info::of(&opened.archive()?, protection.as_ref())?;
    if arguments.json { print_json(&info) } else { print(as_text(&info).as_bytes()) }
}

/// Memory as every summary shows it: in whole MiB, rounded up, like an archive's own `--info`.
pub fn memory_text(bytes: usize) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}

/// The first lines are the same as those of the archive's own `--info`.
fn as_text(info: &Info) -> Message {
    let mut text = Lines(Message::new(""));
    text.name("label:   ", &info.label);
    text.line(&format!("files:   {} ({} bytes)", info.files, info.size));
    text.line(&format!("stub:    {} bytes", info.stub_size));
    text.line(&format!("payload: {} bytes", info.payload_size));
    text.line(&format!("memory:  {} for each thread", memory_text(info.memory_per_thread)));
    text.arguments("command:", &info.command);
    if !info.env.is_empty() {
        text.arguments("env:    ", &info.env);
    }
    text.line_if(!info.license.is_empty(), "licence: must be accepted first");
    for (heading, hook) in [("before: ", &info.before), ("cleanup:", &info.cleanup)] {
        if !hook.is_empty() {
            text.arguments(heading, hook);
        }
    }
    text.line_if(info.needs_root, "user:    must be root");
    if let Some(update) = &info.update {
        let (added, changed, removed) = (update.added, update.changed, update.removed);
        text.name("updates: ", &update.from);
        text.line(&format!("changes: {added} added, {changed} changed, {removed} removed"));
    }

    text.line_if(info.has_callers_name, "argv0:   caller");
    text.line_if(info.is_readable, "tree:    readable by other users");
    text.line_if(info.os == Os::Windows, "system:  Windows");
    if let Some(makeself) = &info.makeself {
        let settings = [
            ("target:  ", &makeself.target),
            ("before:  ", &makeself.preextract),
            ("cleanup: ", &makeself.cleanup),
        ];
        for (heading, value) in settings.into_iter().filter(|(_, value)| !value.is_empty()) {
            text.name(heading, value);
        }
    }
    if let Some(Costs { memory_kib, passes, lanes }) = info.encryption {
        text.line(&format!(
            "cipher:  encrypted with ChaCha20-Poly1305; Argon2id with {memory_kib} KiB, \
             {passes} passes, {lanes} lanes"
        ));
    }
    let codecs: Vec<_> =
        info.codecs.iter().map(|(codec, count)| format!("{count} {codec}")).collect();
    text.line(&format!("mode:    {}", mode_name(info.mode)));
    text.line(&format!("codecs:  {}", codecs.join(", ")));
    text.line(&match info.launcher.map(launcher_name) {
        Some(launcher) => format!("launcher: {launcher}, for {}", processor_names(info).join(", ")),
        None => "launcher: none that this pack recognises".into(),
    });
    text.line_if(info.has_unchecked_signature, UNCHECKED_SIGNATURE);
    text.0
}

/// Collects lines of text. Whatever comes from the archive is escaped, so it is safe on a terminal.
struct Lines(Message);

impl Lines {
    fn append(&mut self, add: impl FnOnce(Message) -> Message) {
        self.0 = add(std::mem::replace(&mut self.0, Message::new("")));
    }

    fn line(&mut self, line: &str) {
        self.append(|text| text.then("%\n").text(line));
    }

    fn line_if(&mut self, condition: bool, line: &str) {
        if condition {
            self.line(line);
        }
    }

    fn name(&mut self, heading: &str, name: &OsStr) {
        self.append(|text| text.then("%%\n").text(heading).name(host::name_bytes(name)));
    }

    fn arguments(&mut self, heading: &'static str, arguments: &[OsString]) {
        self.append(|text| text.then(heading));
        for argument in arguments.iter().map(host::name_bytes) {
            let needs_quotes = argument.is_empty() || argument.contains(&b' ');
            let template = if needs_quotes { " \"%\"" } else { " %" };
            self.append(|text| text.then(template).name(argument));
        }
        self.line("");
    }
}

fn print_json(info: &Info) -> Result<()> {
    let encryption = info.encryption.map(|Costs { memory_kib, passes, lanes }| {
        json!({
            "cipher": "chacha20-poly1305",
            "kdf": "argon2id",
            "memory_kib": memory_kib,
            "passes": passes,
            "lanes": lanes,
        })
    });
    let update = info.update.as_ref().map(|update| {
        json!({
            "from": lossy(host::name_bytes(&update.from)),
            "added": update.added,
            "changed": update.changed,
            "removed": update.removed,
            "memory_per_thread": update.memory_per_thread,
        })
    });
    let short_fields = json!({
        "format_version": info.format_version,
        "stub_size": info.stub_size,
        "payload_size": info.payload_size,
        "files": info.files,
        "size": info.size,
        "blocks": info.blocks,
        "codecs": info.codecs,
        "memory_per_thread": info.memory_per_thread,
        "mode": mode_name(info.mode),
        "needs_root": info.needs_root,
        "os": if info.os == Os::Windows { "windows" } else { "linux" },
        "processors": processor_names(info),
        "launcher": info.launcher.map(launcher_name),
        "argv0": if info.has_callers_name { "caller" } else { "program" },
        "readable": info.is_readable,
        "encrypted": info.is_encrypted,
        "encryption": encryption,
        "is_makeself": info.makeself.is_some(),
        "signature": info.has_unchecked_signature.then_some("unchecked"),
        "update": update,
    });
    let mut printer = JsonPrinter::default();
    // Leave the object open, so that the long fields can follow.
    let short_fields = short_fields.to_string();
    printer.raw(short_fields.strip_suffix('}').unwrap_or(&short_fields))?;
    print_long_fields(info, &mut printer)?;
    printer.raw("}")?;
    printer.finish()
}

fn print_long_fields(info: &Info, printer: &mut JsonPrinter) -> Result<()> {
    let no_makeself = Default::default();
    let makeself = info.makeself.as_ref().unwrap_or(&no_makeself);
    for (key, bytes) in [
        ("name", host::name_bytes(&info.name)),
        ("label", host::name_bytes(&info.label)),
        ("license", info.license.as_bytes()),
        ("help_text", host::name_bytes(&info.help_text)),
        ("makeself_target", host::name_bytes(&makeself.target)),
        ("makeself_preextract", host::name_bytes(&makeself.preextract)),
        ("makeself_cleanup", host::name_bytes(&makeself.cleanup)),
    ] {
        printer.raw(&format!(",\"{key}\":"))?;
        if bytes.is_empty() { printer.raw("null") } else { printer.string(bytes) }?;
    }
    for (key, list) in [
        ("command", &info.command),
        ("env", &info.env),
        ("before", &info.before),
        ("cleanup", &info.cleanup),
    ] {
        printer.raw(&format!(",\"{key}\":["))?;
        for (number, item) in list.iter().enumerate() {
            printer.raw(if number == 0 { "" } else { "," })?;
            printer.string(host::name_bytes(item))?;
        }
        printer.raw("]")?;
    }
    Ok(())
}

fn mode_name(mode: Mode) -> &'static str {
    match mode {
        Mode::Archive => "archive",
        Mode::Installer => "installer",
        Mode::App => "app",
        Mode::Update => "update",
    }
}

fn launcher_name(launcher: Launcher) -> &'static str {
    match launcher {
        Launcher::Elf => "elf",
        Launcher::Sh => "sh",
        Launcher::Pipe => "pipe",
        Launcher::Exe => "exe",
    }
}

fn processor_names(info: &Info) -> Vec<&'static str> {
    info.processors.iter().map(|cpu| cpu.name()).collect()
}

fn lossy(bytes: &[u8]) -> Value {
    String::from_utf8_lossy(bytes).into()
}
