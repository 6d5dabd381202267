//! The log file, to which an archive appends its messages.
//!
//! The file is opened anew for each message, so that the archive's command can use it too.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::api::{FILE_APPEND_DATA, GetLocalTime};
use super::error::Result;
use super::fs::file::{File, OPEN_ALWAYS, open_by_path};
use super::fs::path::absolute;
use crate::os::Severity;
use crate::text::{append, append_digits};

struct Log {
    path: &'static [u8],
    is_shared: bool,
}

static LOG: AtomicPtr<Log> = AtomicPtr::new(core::ptr::null_mut());

fn current() -> Option<&'static Log> {
    // SAFETY: the pointer is null, or to a value that is never freed or changed.
    unsafe { LOG.load(Relaxed).as_ref() }
}

/// Starts logging to `path`. A log that `is_shared` with the command gets only warnings and errors,
/// and is not created before the first one.
#[allow(dead_code, reason = "with `std`, there is no log")]
pub fn start_log(path: &[u8], is_shared: bool) -> Result<()> {
    let log = Log { path: absolute(path), is_shared };
    if !is_shared {
        log.open()?;
    }
    LOG.store(Box::leak(Box::new(log)), Relaxed);
    Ok(())
}

/// Appends the time and `text` to the log, if there is one.
#[inline(never)]
pub fn log(severity: Severity, text: &[u8]) {
    let is_wanted = |log: &&Log| !log.is_shared || !matches!(severity, Severity::Info);
    if let (Some(log), text @ [_, ..]) = (current().filter(is_wanted), text.trim_ascii_end()) {
        let mut line = local_time();
        for part in [severity.prefix(), text, b"\n"] {
            append(&mut line, part);
        }
        let _ = log.open().and_then(|file| file.write_all(&line));
    }
}

/// The log, for a command that has nowhere else to write.
pub fn open_for_command() -> Option<File> {
    current().filter(|log| !log.is_shared)?.open().ok()
}

impl Log {
    fn open(&self) -> Result<File> {
        open_by_path(self.path, FILE_APPEND_DATA, OPEN_ALWAYS)
    }
}

/// As in `2030-01-31 23:59:00 `.
fn local_time() -> Vec<u8> {
    let (mut time, mut text) = ([0; _], Vec::new());
    GetLocalTime(&mut time);
    let [year, month, _weekday, day, hour, minute, second, _] = time;
    for (number, separator) in [year, month, day, hour, minute, second].into_iter().zip(b"-- :: ") {
        append_digits(&mut text, number.into(), 10, if number > 99 { 4 } else { 2 });
        append(&mut text, &[*separator]);
    }
    text
}
