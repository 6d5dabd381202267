//! Whether a running process came from a directory, as far as /proc tells.

use super::directory::CURRENT_DIRECTORY;
use crate::text::{fields, join, without};

/// Whether any process has a path through a directory called `name`, which must be a name that
/// nothing else has. Nothing if processes cannot be seen.
///
/// A program and its libraries are among the mapped files. A script is among its interpreter's
/// arguments. Whatever either has started inherits `PACK_DIR`, even if it closes every descriptor.
#[inline(never)]
pub fn is_in_use(name: &[u8]) -> Option<bool> {
    // By way of `self`, which an empty mount point lacks.
    let processes = CURRENT_DIRECTORY.open_directory(b"/proc/self/..").ok()?;
    let mut is_used = false;
    processes.each_name(&mut |process| {
        for file in fields(b"maps cmdline environ", b' ') {
            let text = processes.read_text(&join(&[process, b"/", file]));
            is_used |= fields(&text, b'/').any(|part| without(part, name).is_some());
        }
    });
    Some(is_used)
}
