//! Recognises the files that an unfinished extraction or update leaves in its target. They belong
//! to no release, and would mislead the extractor if an archive carried them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

const PREFIX: &str = ".pack-";

/// Whether `name` in `directory` is a record, or a temporary entry in a target that has a record.
pub fn is_leftover(name: &OsStr, directory: impl FnOnce() -> PathBuf) -> bool {
    let has_record = |target: &Path| {
        let entries = fs::read_dir(Path::new(".").join(target)).into_iter().flatten();
        entries.flatten().any(|entry| is_record(&entry.file_name()))
    };
    is_record(name) || is_temporary(name) && directory().ancestors().any(has_record)
}

/// The journal, or the note of pending commands. Each may be followed by a dash and a user ID.
fn is_record(name: &OsStr) -> bool {
    let Some(rest) = after_prefix(name) else { return false };
    let (record, user) = rest.split_once('-').unwrap_or((rest, "0"));
    matches!(record, "journal" | "pending") && user.parse::<u32>().is_ok()
}

/// A staged or replaced entry, or the directory of a hook.
fn is_temporary(name: &OsStr) -> bool {
    let Some(rest) = after_prefix(name) else { return false };
    let is_hex = |text: &str, length| {
        text.len() == length && text.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
    };
    rest.split_once('-').map_or(rest == "hook", |(archive, entry)| {
        is_hex(archive, 16) && is_hex(entry.strip_suffix('~').unwrap_or(entry), 6)
    })
}

fn after_prefix(name: &OsStr) -> Option<&str> {
    name.to_str()?.strip_prefix(PREFIX)
}
