//! Where archives extract to when the user names no target, and whether to trust such a place.

use alloc::vec::Vec;

use crate::message::{Message, Result};
use crate::sys::{self, Errno, Fd, File, Kind, Open, Status};
use crate::text::{append_number, join, until};

/// Places to try in order, each ending with a space. `NAME=` stands for that variable's value, and
/// a closing `-` is followed by the user's number.
#[derive(Clone, Copy)]
pub struct Places(&'static [u8]);

/// For installers. The last serves on a machine that has none of the others.
#[cfg(not(feature = "packer"))]
pub const TEMPORARY: Places = Places(b"TMPDIR= /tmp /var/tmp HOME= /dev/shm . ");

/// For apps.
pub const CACHES: Places =
    Places(b"XDG_CACHE_HOME=/pack HOME=/.cache/pack TMPDIR=/pack- /tmp/pack- /var/tmp/pack- /dev/shm/pack- ./pack- ");

const HERE: Fd = Fd::CURRENT_DIRECTORY;

impl Places {
    /// The next place, as an absolute path. `environment` holds `NAME=value` entries.
    pub fn next(&mut self, environment: &[&[u8]]) -> Option<&'static [u8]> {
        loop {
            let place = until(self.0, b' ');
            self.0 = self.0.get(place.len() + 1..)?;
            let (key, rest) =
                place.split_at_checked(until(place, b'=').len() + 1).unwrap_or((b"", place));
            let value = if key.is_empty() { key } else { variable(environment, key) };
            // The XDG specification has relative paths ignored.
            if !key.is_empty() && (value.is_empty() || key[0] == b'X' && value[0] != b'/') {
                continue;
            }
            let mut path: Vec<u8> = join(&[value, rest]);
            if rest.last() == Some(&b'-') {
                append_number(&mut path, sys::user_id().into(), 10, 1);
            }
            return Some(sys::absolute(&path));
        }
    }
}

/// The value of a variable; empty if it is not set. `key` ends with `=`.
#[inline(never)]
pub fn variable<'a>(environment: &[&'a [u8]], key: &[u8]) -> &'a [u8] {
    environment.iter().find_map(|entry| crate::text::without(entry, key)).unwrap_or_default()
}

/// Opens the directory at the absolute `path`, if no other user could have written to it or put
/// another in its place. From `own_from` bytes on, `path` must be this user's alone.
pub fn open_trusted(path: &[u8], own_from: usize, create: bool) -> Result<File> {
    let user = sys::user_id();
    let mut depth = 0;
    for end in 1..=path.len() {
        if path.get(end).is_some_and(|&byte| byte != b'/') {
            continue;
        }
        let part = &path[..end];
        let mut found = HERE.status_of(part);
        // A missing /tmp is not ours to make.
        if create && found.is_err() && (depth > 0 || end >= own_from) {
            found = match HERE.make_directory(part, 0o700) {
                Ok(()) | Err(Errno::EXISTS) => HERE.status_of(part),
                Err(errno) => Err(errno),
            };
        }
        let mut found = found.map_err(|errno| Message::cannot("extract to", part, errno))?;
        let trusted = if end >= own_from {
            found.owner == user && found.mode & 0o022 == 0
        } else {
            let is_ours = |found: &Status| {
                found.owner == user || found.owner == 0 || depth == 0 && found.owner == UNMAPPED
            };
            if found.kind() == Kind::Symlink && is_ours(&found) {
                found = HERE.status_behind(part).unwrap_or(found);
            }
            is_ours(&found) && keeps_others_out(&found, user)
        };
        if !trusted {
            return Err(
                Message::new("cannot extract to \"%\": another user could change it").name(part)
            );
        }
        depth += 1;
    }
    HERE.open(path, Open::Directory).map_err(|errno| Message::cannot("extract to", path, errno))
}

/// The owner that root's directories show inside a user namespace.
const UNMAPPED: u32 = 65534;

/// Whether others are kept from renaming what a directory holds. A group with the user's own
/// number is taken to be that user's private group.
fn keeps_others_out(directory: &Status, user: u32) -> bool {
    const STICKY: u32 = 0o1000;
    let writers = if directory.group == user && user != 0 { 0o002 } else { 0o022 };
    directory.mode & writers == 0 || directory.mode & STICKY != 0
}
