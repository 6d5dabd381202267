//! The files of `pack compress` and `pack decompress`: one input and its output, or `--each`.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use clap::Args;
use clap::error::ErrorKind;

use crate::cli::options::Work;
use crate::cli::terminal::{Terminal, percentage, report};
use crate::cli::wildcards;
use crate::encode::Observer;
use crate::error::{Error, Result, cannot, quoted};
use crate::files::{Destination, Output, is_standard, open_input};
use crate::host::{self, Access};
use crate::single::{Sink, Source};

const EACH_HINT: &str = "the second name is the output; to read every file named, pass --each";

#[derive(Args)]
pub struct FileArguments {
    /// The file to read; it is never removed
    #[arg(default_value = "-")]
    input: PathBuf,
    /// The file to write, or - for standard output [default: INPUT with the extension added or
    /// removed]
    output: Option<PathBuf>,
    #[arg(hide = true)]
    more: Vec<PathBuf>,
    /// Treat every name as an input, and write each output next to its input
    #[arg(long, requires = "input")]
    each: bool,
    /// Replace OUTPUT if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub work: Work,
}

/// What compression and decompression do differently.
pub trait Conversion {
    /// The output's name, where the user gives none.
    fn output_for(&self, input: &Path) -> PathBuf;
    /// Whether a file of this name is more likely meant to be read than to be replaced.
    fn looks_like_input(&self, path: &Path) -> bool;
    fn destination(&self, input: &Path, output: &Path, force: bool) -> Result<Destination>;
    fn convert(&self, source: &mut Source, sink: &mut Sink, observer: &dyn Observer) -> Result<()>;
}

/// A conversion of the files that one command line names.
struct Run<'a> {
    files: &'a FileArguments,
    conversion: &'a dyn Conversion,
    /// Warn only once of what the file system cannot keep, since that is the same for every file.
    has_warned: Cell<bool>,
}

pub fn run(files: &FileArguments, conversion: &dyn Conversion) -> Result<()> {
    let run = Run { files, conversion, has_warned: Cell::new(false) };
    if files.each {
        return run.each();
    }
    if let Some(third) = files.more.first() {
        let message = format!("unexpected argument {}\nhint: {EACH_HINT}\n", quoted(third));
        clap::Error::raw(ErrorKind::UnknownArgument, message).exit();
    }
    match &wildcards::files_for(&files.input)?[..] {
        [input] => run.one(input, files.output.as_deref()),
        _ => Err(Error::cannot("read", &files.input, "it matches several files")
            .hint("to read them all, pass --each")),
    }
}

impl Run<'_> {
    fn each(&self) -> Result<()> {
        let FileArguments { input, output, more, .. } = self.files;
        let mut inputs = [input].into_iter().chain(output).chain(more).cloned().collect();
        wildcards::expand(&mut inputs)?;
        let errors = inputs.iter().filter_map(|input| self.one(input, None).err());
        let mut failed = 0;
        for error in errors {
            report(&error);
            failed += 1;
        }
        match failed {
            0 => Ok(()),
            _ => Err(Error::new(format!("{failed} of {} files failed", inputs.len()))),
        }
    }

    fn one(&self, input: &Path, named: Option<&Path>) -> Result<()> {
        let output = match named {
            Some(output) => output.into(),
            None if is_standard(input) => input.into(),
            None => self.conversion.output_for(input),
        };
        let is_second_input = named.is_some()
            && ![input, &output].into_iter().any(is_standard)
            && output.is_file()
            && self.conversion.looks_like_input(&output);
        let destination = self
            .conversion
            .destination(input, &output, self.files.force)
            .map_err(|error| if is_second_input { error.hint(EACH_HINT) } else { error })?;
        self.write(input, &destination)
    }

    /// Converts the file at `path`, with a progress bar and a summary.
    fn write(&self, path: &Path, destination: &Destination) -> Result<()> {
        let input = open_input(path)?;
        let metadata = host::file_metadata(&input).map_err(cannot("read", path))?;
        let has_same_name = path == destination.path() && !is_standard(path);
        if destination.is(&metadata) || has_same_name {
            return Err(Error::cannot("write", destination.path(), "it is also the input"));
        }
        let terminal = Terminal::new(self.files.work.quiet || is_standard(destination.path()));
        let read = AtomicU64::new(0);
        let watch = |bytes| {
            read.fetch_add(bytes, Ordering::Relaxed);
            terminal.advance(bytes);
        };
        let mut source = Source::new(input, path, &watch);
        if let Some(length) = source.length() {
            terminal.begin(length);
        }
        let access = if metadata.is_file() { Access::of(&metadata) } else { Access::DATA };
        let output = Output::sequential(destination, access)?;
        let mut counted = Counted { file: &output.file, written: 0 };
        let mut sink = Sink { writer: &mut counted, path: destination.path() };
        self.conversion.convert(&mut source, &mut sink, &terminal)?;
        let read = source.length().unwrap_or(read.load(Ordering::Relaxed));
        let written = counted.written;
        if let Some(warning) = output.commit()?
            && !self.has_warned.replace(true)
        {
            terminal.warn(warning);
        }
        terminal.close(&format!(
            "wrote {}: {written} bytes{}",
            quoted(destination.path()),
            comparison(written, read)
        ));
        Ok(())
    }
}

/// A percentage says little of an output that is larger than its input.
fn comparison(written: u64, read: u64) -> String {
    if written < read {
        format!(", {} of {read}", percentage(written, read))
    } else {
        format!(", from {read}")
    }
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
