//! Recognises the files that an unfinished extraction or update leaves in its target. They belong
//! to no release, and would mislead the extractor if an archive carried them.

use std::ffi::OsStr;

/// The extractor's records. Each may be followed by a dash and a user ID.
const RECORDS: [&str; 2] = ["journal", "pending"];

pub fn is_leftover(name: &OsStr) -> bool {
    let Some(rest) = name.to_str().and_then(|name| name.strip_prefix(".pack-")) else {
        return false;
    };
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let is_hex = |text: &str, length| {
        text.len() == length && text.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
    };
    match rest.split_once('-') {
        None => RECORDS.contains(&rest) || is_hex(rest, 16),
        Some((record, user)) if RECORDS.contains(&record) => is_number(user),
        Some((archive, entry)) => {
            is_hex(archive, 16) && is_hex(entry.strip_suffix('~').unwrap_or(entry), 6)
        }
    }
}
