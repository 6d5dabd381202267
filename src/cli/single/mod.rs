//! The subcommands for single files. `pack compress` and `pack decompress` are in this file.

pub mod compare;
mod convert;
pub mod kit;

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;
use pack_core::codec::Codec;

use crate::cli::options::PresetFlags;
use crate::cli::terminal::{Terminal, binary_destination};
use crate::encode::{Observer, Preset, parse_codec};
use crate::error::{Error, Result, quoted};
use crate::files::{Destination, is_standard};
use crate::single::{self, Format, Method, Sink, Source, original_name};
use convert::{Conversion, FileArguments};

const IDLE_THREADS: &str = "--threads has no effect on other tools' formats, which take one thread";

const OTHER_TOOLS_EXTENSIONS: [&str; 8] = ["7z", "Z", "bz2", "gz", "tgz", "xz", "zip", "zst"];

#[derive(Args)]
pub struct CompressArguments {
    /// The codec: cat, cm, cm2, bwt, zstd, lzmix, huffman, lzw or lz77 [default: picked by the
    /// file's length]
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
    /// Read this format, instead of detecting it from the content
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    #[command(flatten)]
    files: FileArguments,
}

struct Compression {
    method: Method,
    threads: Option<NonZeroUsize>,
}

struct Decompression {
    format: Option<Format>,
    threads: Option<NonZeroUsize>,
    has_warned_of_threads: Cell<bool>,
}

pub fn compress(arguments: &CompressArguments) -> Result<()> {
    let CompressArguments { codec, format, ref files, .. } = *arguments;
    let terminal = Terminal::new(files.work.quiet);
    let mut preset = arguments.preset.preset();
    if let Some(codec) = codec
        && let Some(flag) = ignored_flag(preset, codec)
    {
        terminal.warn(format!("{flag} has no effect with --codec {}", codec.name()));
        preset = Preset::Default;
    }
    let threads = files.work.threads();
    if format.is_some() && threads.is_some() {
        terminal.warn(IDLE_THREADS);
    }
    let method = format.map_or(Method::Frame(preset, codec), Method::Foreign);
    convert::run(files, &Compression { method, threads })
}

/// The flag of `preset`, if it has no effect on `codec`. `--fast` affects zstd and lzmix. `--small`
/// and `--best` affect zstd, lzmix, cm and bwt.
fn ignored_flag(preset: Preset, codec: Codec) -> Option<&'static str> {
    match (preset, codec) {
        (Preset::Default, _) | (_, Codec::Zstd | Codec::Lzmix) => None,
        (Preset::Fast, _) => Some("--fast"),
        (_, Codec::Cm | Codec::Bwt) => None,
        (Preset::Small, _) => Some("--small"),
        (Preset::Best, _) => Some("--best"),
    }
}

pub fn decompress(arguments: &DecompressArguments) -> Result<()> {
    let DecompressArguments { format, ref files } = *arguments;
    let threads = files.work.threads();
    convert::run(files, &Decompression { format, threads, has_warned_of_threads: Cell::new(false) })
}

impl Conversion for Compression {
    fn output_for(&self, input: &Path) -> PathBuf {
        input.with_added_extension(self.method.extension())
    }

    fn looks_like_input(&self, path: &Path) -> bool {
        // Only this format's extension counts, since many ordinary files end in `.bin`.
        path.extension().is_none_or(|extension| extension != self.method.extension())
    }

    fn destination(&self, _: &Path, output: &Path, force: bool) -> Result<Destination> {
        binary_destination(output, force)
    }

    fn convert(&self, source: &mut Source, sink: &mut Sink, observer: &dyn Observer) -> Result<()> {
        if let Method::Frame(..) = self.method
            && let Some(extension) = sink.path.extension()
            && OTHER_TOOLS_EXTENSIONS.iter().any(|other| extension == *other)
        {
            let name = quoted(sink.path);
            observer
                .warn(format!("{name} gets pack's own format, whatever its name; see --format"));
        }
        single::compress(self.method, self.threads, source, sink)
    }
}

impl Conversion for Decompression {
    fn output_for(&self, input: &Path) -> PathBuf {
        original_name(input).unwrap_or_else(|| input.with_added_extension("out"))
    }

    fn looks_like_input(&self, path: &Path) -> bool {
        original_name(path).is_some()
    }

    fn destination(&self, input: &Path, output: &Path, force: bool) -> Result<Destination> {
        if is_standard(input) && io::stdin().is_terminal() {
            return Err(Error::new("cannot read compressed data from a terminal")
                .hint("name a file, or pipe one in"));
        }
        Destination::new(output, force)
    }

    fn convert(&self, source: &mut Source, sink: &mut Sink, observer: &dyn Observer) -> Result<()> {
        let is_empty = source.peek(1)?.is_empty();
        let is_frame = self.format.is_none() && single::is_frame(source)?;
        single::decompress(self.format, self.threads, source, sink)?;
        if is_empty {
            let name = quoted(source.path());
            observer
                .warn(format!("{name} is empty: so was its original, or it has been cut short"));
        }
        if self.threads.is_some() && !is_frame && !self.has_warned_of_threads.replace(true) {
            observer.warn(IDLE_THREADS);
        }
        Ok(())
    }
}
