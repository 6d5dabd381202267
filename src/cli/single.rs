//! `pack compress` and `pack decompress`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::arguments::{Compress, Files};
use super::terminal::{Terminal, binary_destination, percentage};
use crate::create::Observer;
use crate::message::{Message, Result, cannot};
use crate::output::{Destination, is_standard, standard_input};
use crate::single::{self, EXTENSIONS, Format, Method, Sink, Source};

pub fn compress(arguments: &Compress) -> Result<()> {
    let files = &arguments.files;
    let method = arguments
        .format
        .map_or(Method::Frame(arguments.preset.preset(), arguments.codec), Method::Foreign);
    let output = output_path(files, |input| input.with_added_extension(method.extension()));
    convert(files, &binary_destination(&output, files.force)?, |source, sink| {
        single::compress(method, files.work.threads.into(), source, sink)
    })
}

pub fn decompress(format: Option<Format>, files: &Files) -> Result<()> {
    if is_standard(&files.input) && io::stdin().is_terminal() {
        return Err(Message::new(
            "cannot read compressed data from a terminal\nhint: name a file, or pipe one in",
        ));
    }
    let output = output_path(files, |input| match input.extension() {
        Some(extension) if EXTENSIONS.iter().any(|known| extension == *known) => {
            input.with_extension("")
        }
        _ => input.with_added_extension("out"),
    });
    convert(files, &Destination::new(&output, files.force)?, |source, sink| {
        single::decompress(format, files.work.threads.into(), source, sink)
    })
}

fn output_path(files: &Files, derive: impl Fn(&Path) -> PathBuf) -> PathBuf {
    files.output.clone().unwrap_or_else(|| {
        if is_standard(&files.input) { "-".into() } else { derive(&files.input) }
    })
}

fn convert(
    files: &Files,
    destination: &Destination,
    work: impl FnOnce(&mut Source, &mut Sink) -> Result<()>,
) -> Result<()> {
    let unreadable = cannot("read", &files.input);
    let opened =
        if is_standard(&files.input) { standard_input() } else { File::open(&files.input) };
    let input = opened.map_err(unreadable)?;
    let status = input.metadata().map_err(unreadable)?;
    if destination.is(&status) || files.input == destination.path() && !is_standard(&files.input) {
        return Err(
            Message::new("cannot write \"%\": it is also the input").path(destination.path())
        );
    }
    let terminal = Terminal::new(files.work.quiet || is_standard(destination.path()));
    let read = AtomicU64::new(0);
    let watch = |bytes| {
        read.fetch_add(bytes, Ordering::Relaxed);
        terminal.advance(bytes);
    };
    let mut source = Source::new(input, &files.input, &watch);
    source.length().inspect(|&length| terminal.begin(length));
    // A private file's contents stay private.
    let output = destination.open(if status.is_file() { status.mode() & 0o777 } else { 0o666 })?;
    let mut counted = Counted { file: &output.file, written: 0 };
    work(&mut source, &mut Sink { writer: &mut counted, path: destination.path() })?;
    let (read, written) =
        (source.length().unwrap_or(read.load(Ordering::Relaxed)), counted.written);
    output.commit()?;
    let summary = Message::new("wrote \"%\": % bytes, % of %\n").path(destination.path());
    terminal.close(summary.number(written).text(&percentage(written, read)).number(read));
    Ok(())
}

struct Counted<'a> {
    file: &'a File,
    written: u64,
}

impl Write for Counted<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
