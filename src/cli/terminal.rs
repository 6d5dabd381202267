//! What `pack` shows: results on standard output, progress and warnings on standard error.

use std::ffi::OsStr;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::encode::Observer;
use crate::error::{Error, FrontEnd, Result, Warning, cannot, escaped};
use crate::files::{Destination, is_standard};
use crate::host;

/// Work that ends sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(250);

/// The progress bar and the messages of one piece of work.
pub struct Terminal {
    bar: ProgressBar,
    started: Instant,
    quiet: bool,
    shows_bar: bool,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        let style = ProgressStyle::with_template(
            "[{bar:32}] {binary_bytes} of {binary_total_bytes}, {eta} left",
        );
        let bar = ProgressBar::hidden()
            .with_style(style.unwrap_or(ProgressStyle::default_bar()).progress_chars("# "));
        Self {
            bar,
            started: Instant::now(),
            quiet,
            shows_bar: !quiet && io::stderr().is_terminal(),
        }
    }

    pub fn warn(&self, warning: impl Into<Warning>) {
        self.on_warning(warning.into());
    }

    /// Removes the progress bar and, unless the user asked for quiet, prints `summary`.
    pub fn close(self, summary: &str) {
        self.bar.finish_and_clear();
        if !self.quiet {
            tell(summary);
        }
    }
}

impl Observer for Terminal {
    fn on_warning(&self, warning: Warning) {
        let warning = warning.spelled_for(FrontEnd::CommandLine);
        self.bar.suspend(|| tell(&format!("pack: warning: {warning}")));
    }

    fn begin(&self, total_bytes: u64) {
        self.bar.set_length(total_bytes);
        self.bar.reset();
    }

    fn advance(&self, bytes: u64) {
        if !self.shows_bar || self.bar.length().is_none() {
            return;
        }
        if self.bar.is_hidden() && self.started.elapsed() > BAR_DELAY {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(bytes);
    }
}

/// Writes a result to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    match host::print(text.as_ref()) {
        // It is not an error if the reader of the pipe stops early, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(cannot("write", Path::new("-"))),
    }
}

/// Writes a line to standard error, where a failure has nowhere to be reported.
pub fn tell(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes an error to standard error. Its `Display` would name the library's methods, and not flags.
pub fn report(error: &Error) {
    tell(&format!("pack: {}", error.spelled_for(FrontEnd::CommandLine)));
}

/// A destination for binary data. It may be a terminal only with `--force`.
pub fn binary_destination(path: &Path, force: bool) -> Result<Destination> {
    if is_standard(path) && !force && io::stdout().is_terminal() {
        return Err(Error::new("cannot write compressed data to a terminal")
            .hint("redirect it, or name a file"));
    }
    Destination::new(path, force)
}

/// An argument, quoted as a shell needs it.
pub fn shell_word(word: impl AsRef<OsStr>) -> String {
    let text = escaped(word).to_string();
    let is_plain =
        |character: char| character.is_alphanumeric() || "%+,-./:=@_".contains(character);
    if !text.is_empty() && text.chars().all(is_plain) { text } else { host::in_quotes(&text) }
}

/// `part` as a percentage of `whole`.
pub fn percentage(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}
