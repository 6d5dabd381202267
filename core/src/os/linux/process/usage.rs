//! Detects from /proc whether a cached app is still running.

use crate::os::linux::fs::directory::CURRENT_DIRECTORY;
use crate::text::{fields, join, without};

/// Whether any process uses a path through a directory called `name`, which must be a unique name.
/// Returns `None` if /proc cannot be read.
///
/// A running program and its libraries appear in `maps`, and a script appears in its interpreter's
/// `cmdline`. Their children inherit `PACK_DIR` in `environ`, even if they close every descriptor.
#[inline(never)]
pub fn is_in_use(name: &[u8]) -> Option<bool> {
    // Going through `self` fails if /proc is only an empty mount point.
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
