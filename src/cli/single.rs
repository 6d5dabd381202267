//! `pack compress` and `pack decompress`.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use clap::Args;
use pack_core::codec::Codec;

use super::options::{PresetFlags, Work};
use super::terminal::{Terminal, binary_destination, percentage};
use crate::encode::{Observer, parse_codec};
use crate::error::{Error, Result, cannot, quoted};
use crate::files::{Destination, Output, is_standard, open_input};
use crate::host::Access;
use crate::single::{self, Format, Method, Sink, Source, is_known_extension};

#[derive(Args)]
pub struct CompressArguments {
    /// cat, cm, bwt, zstd, huffman, lzw or lz77 [default: by length]
    #[arg(long, value_name = "NAME", value_parser = parse_codec)]
    codec: Option<Codec>,
    /// Write another tool's format
    #[arg(long, value_name = "NAME", conflicts_with_all = ["codec", "PresetFlags"])]
    format: Option<Format>,
    #[command(flatten)]
    preset: PresetFlags,
    #[command(flatten)]
    files: FileArguments,
}

#[derive(Args)]
pub struct DecompressArguments {
    /// Read this format, and do not go by the content
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    #[command(flatten)]
    files: FileArguments,
}

#[derive(Args)]
struct FileArguments {
    /// The file to read; it is never removed
    #[arg(default_value = "-")]
    input: PathBuf,
    /// The file to write, or - [default: INPUT with the extension added or taken off]
    output: Option<PathBuf>,
    /// Replace OUTPUT if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    work: Work,
}

pub fn compress(arguments: &CompressArguments) -> Result<()> {
    let files = &arguments.files;
    let method = arguments
        .format
        .map_or(Method::Frame(arguments.preset.preset(), arguments.codec), Method::Foreign);
    let output = output_path(files, |input| input.with_added_extension(method.extension()));
    convert(files, &binary_destination(&output, files.force)?, |source, sink| {
        single::compress(method, files.work.threads(), source, sink)
    })
}

pub fn decompress(arguments: &DecompressArguments) -> Result<()> {
    let files = &arguments.files;
    if is_standard(&files.input) && io::stdin().is_terminal() {
        return Err(Error::new("cannot read compressed data from a terminal")
            .hint("name a file, or pipe one in"));
    }
    let output = output_path(files, |input| match input.extension().and_then(OsStr::to_str) {
        Some(extension) if is_known_extension(extension) => input.with_extension(""),
        _ => input.with_added_extension("out"),
    });
    convert(files, &Destination::new(&output, files.force)?, |source, sink| {
        single::decompress(arguments.format, files.work.threads(), source, sink)
    })
}

fn output_path(files: &FileArguments, derive: impl Fn(&Path) -> PathBuf) -> PathBuf {
    files.output.clone().unwrap_or_else(|| {
        if is_standard(&files.input) { "-".into() } else { derive(&files.input) }
    })
}

/// Runs `work` from the input to the destination, with a progress bar and a summary.
fn convert(
    files: &FileArguments,
    destination: &Destination,
    work: impl FnOnce(&mut Source, &mut Sink) -> Result<()>,
) -> Result<()> {
    let input = open_input(&files.input)?;
    let metadata = input.metadata().map_err(cannot("read", &files.input))?;
    let has_same_name = files.input == destination.path() && !is_standard(&files.input);
    if destination.is(&metadata) || has_same_name {
        return Err(Error::cannot("write", destination.path(), "it is also the input"));
    }
    let terminal = Terminal::new(files.work.quiet || is_standard(destination.path()));
    let read = AtomicU64::new(0);
    let watch = |bytes| {
        read.fetch_add(bytes, Ordering::Relaxed);
        terminal.advance(bytes);
    };
    let mut source = Source::new(input, &files.input, &watch);
    if let Some(length) = source.length() {
        terminal.begin(length);
    }
    // A private file's contents stay private.
    let access = if metadata.is_file() { Access::of(&metadata) } else { Access::DATA };
    let output = Output::sequential(destination, access)?;
    let mut counted = Counted { file: &output.file, written: 0 };
    work(&mut source, &mut Sink { writer: &mut counted, path: destination.path() })?;
    let read = source.length().unwrap_or(read.load(Ordering::Relaxed));
    let written = counted.written;
    output.commit()?;
    terminal.close(&format!(
        "wrote {}: {written} bytes, {} of {read}",
        quoted(destination.path()),
        percentage(written, read)
    ));
    Ok(())
}

/// A writer that counts its bytes.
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
