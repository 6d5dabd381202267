//! Removes a tree of our own making, whatever a command has done to it since.

use alloc::vec::Vec;

use crate::sys::{Errno, Fd, Open};
use crate::text::append_number;

/// Deeper directories are moved up to the top for a later round, so that any depth takes only a
/// few handles, and no step goes back up through `..`.
const MAX_DEPTH: u32 = 5;

/// Removes `name` and all below it, as far as it can. It follows no symlink and enters no mount.
#[inline(never)]
pub fn remove_tree(parent: Fd, name: &[u8]) {
    let mut moved = 0;
    loop {
        let before = moved;
        remove(parent, name, parent, 0, &mut moved);
        if moved == before {
            return;
        }
    }
}

fn remove(parent: Fd, name: &[u8], top: Fd, depth: u32, moved: &mut u64) {
    // A mount point answers "busy" here, and is left alone.
    if parent.remove_file(name) != Err(Errno::IS_DIRECTORY)
        || parent.remove_directory(name) != Err(Errno::NOT_EMPTY)
    {
        return;
    }
    // A mode is set by name only where the handle cannot be had without: a name could be swapped.
    let open = || parent.open(name, Open::Directory);
    let Ok(directory) = open().or_else(|errno| {
        if errno == Errno::ACCESS {
            parent.set_mode_of(name, 0o700).and_then(|()| open())
        } else {
            Err(errno)
        }
    }) else {
        return;
    };
    let _ = directory.set_mode(0o700);
    if depth == MAX_DEPTH {
        let mut fresh = Vec::new();
        append_number(&mut fresh, *moved, 16, 32);
        *moved += u64::from(matches!(
            parent.rename(name, top, &fresh, false),
            Ok(()) | Err(Errno::EXISTS)
        ));
    } else {
        let top = if depth == 0 { *directory } else { top };
        directory.each_name(|child| remove(*directory, child, top, depth + 1, moved));
        let _ = parent.remove_directory(name);
    }
}
