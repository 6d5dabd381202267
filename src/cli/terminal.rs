//! What `pack` shows: results on standard output, progress and warnings on standard error.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::create::Observer;
use crate::message::{Message, Result};
use crate::output::Destination;
use crate::sys::{self, Errno, Fd};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(250);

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
            shows_bar: !quiet && std::io::stderr().is_terminal(),
        }
    }

    /// Takes the bar away and, unless asked to be quiet, says `summary`.
    pub fn close(self, summary: Message) {
        self.bar.finish_and_clear();
        if !self.quiet {
            summary.tell();
        }
    }
}

impl Observer for Terminal {
    fn warn(&self, warning: Message) {
        self.bar.suspend(|| Message::new("pack: warning: %\n").bytes(warning.as_bytes()).tell());
    }

    fn begin(&self, total_bytes: u64) {
        self.bar.set_length(total_bytes);
    }

    fn advance(&self, bytes: u64) {
        if !self.shows_bar || self.bar.length().is_none() {
            return;
        }
        if self.bar.is_hidden() && self.started.elapsed() > PATIENCE {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(bytes);
    }
}

/// Writes a result to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    printed(Fd::STDOUT.write_all(text.as_ref()))
}

/// A reader that has seen enough is no failure.
pub fn printed(outcome: sys::Result<()>) -> Result<()> {
    match outcome {
        Ok(()) | Err(Errno::BROKEN_PIPE) => Ok(()),
        Err(errno) => Err(Message::cannot("write", b"-", errno)),
    }
}

/// A destination for bytes that are not text, which a terminal gets only by force.
pub fn binary_destination(path: &std::path::Path, force: bool) -> Result<Destination> {
    if crate::output::is_standard(path) && !force && std::io::stdout().is_terminal() {
        return Err(Message::new(
            "cannot write compressed data to a terminal\nhint: redirect it, or name a file",
        ));
    }
    Destination::new(path, force)
}

/// `part` as a percentage of `whole`.
pub fn percentage(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}
