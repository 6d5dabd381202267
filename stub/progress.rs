//! Runs an extraction or a check, with a plain progress bar on a terminal.

use core::sync::atomic::{AtomicU64, Ordering};

use super::arguments::Flag;
use super::{IS_APP, Run};
use crate::codec::Progress;
use crate::extract::{Options, Overwrite, Target};
use crate::message::Result;
use crate::sys::Fd;
use crate::sys::signal::Held;

/// Less than this is done before a bar could be seen.
const LONG_WORK: u64 = 1 << 20;

const WIDTH: u64 = 32;

impl Run<'_> {
    /// Extracts to `target`, or without one checks the archive. A signal that `held` holds back
    /// stops the work.
    #[inline(never)]
    pub fn watched(&self, target: Option<&Target>, held: Option<Held>) -> Result<()> {
        let total = self.archive.work();
        let shown = !IS_APP
            && total >= LONG_WORK
            && !self.arguments.has(Flag::Quiet)
            && Fd::STDERR.is_terminal();
        let done = AtomicU64::new(0);
        let watch = |bytes: usize| {
            let before = done.fetch_add(bytes as u64, Ordering::Relaxed);
            if shown {
                for _ in before * WIDTH / total..(before + bytes as u64) * WIDTH / total {
                    let _ = Fd::STDERR.write_all(b"#");
                }
            }
            !held.is_some_and(|held| held.interrupted())
        };
        let options = Options {
            overwrite: match self.arguments.has(Flag::Overwrite) {
                _ if IS_APP && self.arguments.target.is_none() => Overwrite::Everything,
                true => Overwrite::Files,
                false => Overwrite::Nothing,
            },
            setuid: self.arguments.has(Flag::Setuid),
            threads: 0,
            progress: Progress(&watch),
        };
        if shown {
            let _ = Fd::STDERR.write_all(b"[\x1b[32C]\r[");
        }
        let outcome = match target {
            Some(target) => target.extract(&self.archive, options),
            None => self.archive.check(options),
        };
        if shown {
            let _ = Fd::STDERR.write_all(b"\r\x1b[K");
        }
        outcome
    }
}
