//! Removes a tree that an archive has made, whatever a command has done to it since.

use super::stage::attributes::OWNER_ALL;
use crate::os::{Directory, Error};
use crate::platform::LOCKS_DIRECTORIES;
use crate::text::write_digits;

/// Deeper directories are moved up to the top for a later round, so that any depth takes only a
/// few handles, and no step goes back up through `..`. Windows has handles enough, and may refuse the move.
const MAX_DEPTH: u32 = if LOCKS_DIRECTORIES { 200 } else { 5 };

/// Removes `name` and all below it, as far as it can. It follows no symlink and enters no mount.
#[inline(never)]
pub fn remove_tree(parent: &Directory, name: &[u8]) {
    let mut moved = 0;
    loop {
        let before = moved;
        remove(parent, name, parent, 0, &mut moved);
        if moved == before {
            return;
        }
    }
}

fn remove(parent: &Directory, name: &[u8], top: &Directory, depth: u32, moved: &mut u64) {
    // A mount point answers "busy" here, and is left alone. On Windows, a mount point is a link, and a
    // directory that is busy must still be emptied.
    if parent.remove_file(name) != Err(Error::IS_DIRECTORY)
        || !LOCKS_DIRECTORIES && parent.remove_directory(name) != Err(Error::NOT_EMPTY)
    {
        return;
    }
    let _ = parent.set_directory_mode(name, OWNER_ALL);
    if depth == MAX_DEPTH {
        let mut fresh = [0; 32];
        write_digits(&mut fresh, *moved, 16);
        // A name that is taken is passed over in the next round.
        if let Ok(()) | Err(Error::EXISTS) = parent.rename(name, top, &fresh) {
            *moved += 1;
        }
    } else if let Ok(directory) = parent.open_directory(name) {
        let top = if depth == 0 { &directory } else { top };
        directory.each_name(&mut |child| remove(&directory, child, top, depth + 1, moved));
    }
    let _ = parent.remove_directory(name);
}
