//! What `pack` says when it has written an archive.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;

use pack_core::codec::Codec;

use crate::bundle::Report;
use crate::cli::read::inspect::memory_text;
use crate::cli::terminal::{percentage, shell_word};
use crate::create::options::System;
use crate::create::output::{Changes, Summary};
use crate::error::{escaped, quoted};
use crate::files::is_standard;
use crate::host;
use crate::stubs::Launcher;

pub fn describe(summary: &Summary, system: &System, output: &Path) -> String {
    let contents = describe_contents(summary, output);
    if is_standard(output) {
        return contents;
    }
    format!("{contents}\n  run it: {}", how_to_run(system, output))
}

/// The summary without the line on how to run the archive.
pub fn describe_contents(summary: &Summary, output: &Path) -> String {
    let (size, input_size) = (summary.launcher_size + summary.payload_size, summary.input_size);
    // For a tiny input, a percentage would only measure the stub.
    let comparison = if size < input_size {
        format!("{} of the files' {input_size} bytes", percentage(size, input_size))
    } else {
        format!("for {input_size} bytes of files")
    };
    let mut lines = vec![
        format!("wrote {}: {size} bytes, {comparison}", quoted(output)),
        format!("stub:   {} bytes of that are the code that extracts", summary.launcher_size),
        format!("files:  {}", files(summary)),
        format!("memory: {} for each thread to extract", memory_text(summary.memory)),
    ];
    // An update's patches need more memory than its blocks do, so the figure would mislead.
    if summary.changes.is_some() {
        lines.pop();
    }
    lines.extend(summary.replaced.map(|count| format!("paths:  {count} replaced")));
    let Report { added, left_to_host } = &summary.libraries;
    if !added.is_empty() {
        lines.push(format!("added:  {}", names(added)));
        lines.push(
            "        their licences apply to the archive; check them before you share it".into(),
        );
    }
    if !left_to_host.is_empty() {
        lines.push(format!("host's: {}", names(left_to_host)));
        lines.push("        graphics drivers are not bundled, so users must have these".into());
    }
    lines.join("\n  ")
}

/// A list on as many lines as it takes.
fn names(names: &BTreeSet<OsString>) -> String {
    const WIDTH: usize = 88;
    let mut lines: Vec<String> = Vec::new();
    for name in names.iter().map(|name| escaped(name).to_string()) {
        match lines.last_mut() {
            Some(line) if line.len() + name.len() < WIDTH => *line += &format!(" {name}"),
            _ => lines.push(name),
        }
    }
    lines.join("\n          ")
}

fn files(summary: &Summary) -> String {
    if let Some(Changes { added, changed, removed }) = summary.changes {
        return format!("{added} added, {changed} changed, {removed} removed");
    }
    let counts = summary.files_by_codec.iter().map(|(codec, count)| match codec {
        Codec::Cat => format!("{count} stored uncompressed"),
        _ => format!("{count} compressed with {}", codec.name()),
    });
    counts.reduce(|all, next| format!("{all}, {next}")).unwrap_or("none".into())
}

fn how_to_run(system: &System, output: &Path) -> String {
    // A shell would look for a bare name on the PATH.
    let is_bare = output.components().count() == 1;
    let path = shell_word(Path::new(if is_bare { "." } else { "" }).join(output));
    let launcher = match system {
        System::Linux(linux) => linux.launcher,
        System::Windows(_) => Launcher::Exe,
    };
    match launcher {
        Launcher::Exe => format!("{}, on Windows 10 or later", escaped(output)),
        _ if !host::HAS_MODES => "copy it to Linux, and make it executable with chmod +x".into(),
        Launcher::Elf => format!("{path} (to run it as `sh FILE`, pack with --launcher sh)"),
        Launcher::Sh => format!("{path}, or sh {path}"),
        Launcher::Pipe => format!("{path}, sh {path}, or curl URL | sh"),
    }
}
