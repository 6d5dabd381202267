//! `--readable`: extracts only where other users can reach the tree, and lets them read it.

use pack_core::extract::Target;
use pack_core::message::{Message, Result};
use pack_core::os::{self, CURRENT_DIRECTORY, Place};
use pack_core::text::{append, join};

use crate::run::Attempt;

const ALL_MAY_ENTER: u16 = 0o011;
const ALL_MAY_READ: u16 = 0o055;

/// Calls `attempt` and makes the result readable for all. Fails if other users cannot reach `path`.
#[inline(never)]
pub fn make_readable(
    place: &Place,
    path: &'static [u8],
    attempt: Attempt,
) -> Result<Target<'static>> {
    // Change the mode only of a directory that pack creates. The user's own may hold private files.
    let is_ours = place.is_only_for_apps() || CURRENT_DIRECTORY.status_of(path).is_err();
    if !is_reachable(if is_ours { os::split_path(path).0 } else { path }) {
        return Err(Message::new("cannot extract to \"%\": other users cannot enter it").name(path));
    }
    let target = attempt(place, path)?;
    if is_ours {
        // Other users still cannot list the cache, or enter the other apps in it.
        grant(path, ALL_MAY_ENTER);
    }
    grant(target.path, ALL_MAY_READ);
    Ok(target)
}

/// Whether every user may enter each directory on the way to `path`, including symlinks' targets.
fn is_reachable(path: &[u8]) -> bool {
    let mut ends = (1..=path.len()).filter(|&end| path.get(end).is_none_or(|&byte| byte == b'/'));
    ends.all(|end| all_may_enter_up_to_root(&path[..end]))
}

fn all_may_enter_up_to_root(directory: &[u8]) -> bool {
    let (mut path, mut below) = (join(&[directory, b"/."]), None);
    while let Ok(found) = CURRENT_DIRECTORY.status_of(&path)
        && found.mode & ALL_MAY_ENTER == ALL_MAY_ENTER
    {
        // The root is its own parent. The time tells the roots of two file systems apart.
        let this = Some((found.identity, found.changed));
        if this == below {
            return true;
        }
        below = this;
        append(&mut path, b"/..");
    }
    false
}

/// Ignores failure: a file system without modes already gives all users the same rights.
fn grant(directory: &[u8], bits: u16) {
    let path = join(&[directory, b"/."]);
    if let Ok(found) = CURRENT_DIRECTORY.status_of(&path)
        && found.mode & bits != bits
    {
        let _ = CURRENT_DIRECTORY.set_directory_mode(&path, found.mode | bits);
    }
}
