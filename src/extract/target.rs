//! The directory to extract into: opened or made, checked for room, and unmade after a failure.

use super::attributes::{OWNER_ALL, change_closed, finish_directory};
use super::place::Placer;
use super::{Archive, Options, Overwrite};
use crate::format::index::ROOT;
use crate::message::{Message, Result};
use crate::sys::{Errno, Fd, File, Open};

const HERE: Fd = Fd::CURRENT_DIRECTORY;

/// What a file takes beyond its bytes, on average: half a block.
const SLACK_PER_ENTRY: u64 = 2048;

pub struct Target<'a> {
    pub directory: File,
    pub path: &'a [u8],
    /// The length of the shortest part of `path` that had to be made.
    made_from: Option<usize>,
}

impl<'a> Target<'a> {
    /// A directory that is open already.
    #[cfg(not(feature = "packer"))]
    pub fn existing(directory: File, path: &'a [u8]) -> Self {
        Self { directory, path, made_from: None }
    }

    /// Opens `chosen`, or else the archive's default, and makes what is missing of it.
    pub fn make(archive: &Archive<'a>, chosen: Option<&'a [u8]>) -> Result<Self> {
        // The user's own path may lead through symlinks; a name from the archive may not.
        let (path, how) = match (chosen, archive.index.entries[ROOT].name) {
            (Some(path), _) => (path, Open::FollowedHandle),
            (None, []) => (&b"."[..], Open::Handle),
            (None, name) => (name, Open::Handle),
        };
        let mut made_from = None;
        let mut refusal = None;
        for end in 1..=path.len() {
            if path.get(end).is_none_or(|&byte| byte == b'/') {
                match HERE.make_directory(&path[..end], 0o777) {
                    Ok(()) => made_from = made_from.or(Some(end)),
                    Err(Errno::EXISTS) => {}
                    Err(errno) => refusal = refusal.or(Some(errno)),
                }
            }
        }
        match HERE.open(path, how) {
            Ok(directory) => Ok(Self { directory, path, made_from }),
            Err(errno) => {
                unmake(path, made_from);
                Err(Message::cannot("extract to", path, refusal.unwrap_or(errno)))
            }
        }
    }

    /// Checks that the archive's files fit, and if `to_run` that programs may run here.
    pub fn check_volume(&self, archive: &Archive, to_run: bool) -> Result<()> {
        let Ok(volume) = self.directory.volume() else { return Ok(()) };
        let needed =
            archive.index.stored_size + SLACK_PER_ENTRY * archive.index.entries.len() as u64;
        let refusal = Message::new("cannot extract to \"%\": ").name(self.path);
        if needed > volume.free {
            Err(refusal
                .then("no space left, % bytes are needed and % are free")
                .number(needed)
                .number(volume.free))
        } else if to_run && !volume.runs_programs {
            Err(refusal.then("it is mounted noexec"))
        } else {
            Ok(())
        }
    }

    pub fn extract(&self, archive: &Archive, options: Options) -> Result<()> {
        let (directory, root) = (*self.directory, &archive.index.entries[ROOT]);
        let made = self.made_from.is_some();
        let mode = directory.status().map_or(OWNER_ALL, |found| found.mode & 0o7777);
        // It stands for the archive's root if it is new; or, to be overwritten, if it has that
        // root's name or its read-only mode.
        let is_alike =
            self.path == root.name || mode == u32::from(root.mode) && mode & OWNER_ALL != OWNER_ALL;
        let is_root =
            !root.name.is_empty() && (made || is_alike && options.overwrite == Overwrite::Files);
        if is_root {
            let _ = change_closed(directory, b".", mode, OWNER_ALL);
        }
        // A directory that was there may have other file systems below it, or a killed run's files.
        let room = if made { self.check_volume(archive, false) } else { Ok(()) };
        let outcome = room.and_then(|()| Placer::run(archive, directory, self.path, options));
        if outcome.is_err() {
            if is_root {
                let _ = change_closed(directory, b".", mode, 0);
            }
            unmake(self.path, self.made_from);
        } else if is_root {
            finish_directory(directory, b".", root, options.setuid)
                .map_err(|errno| Message::cannot("extract to", self.path, errno))?;
        }
        outcome
    }
}

/// Removes the directories of `path` that were made, if they are still empty.
#[inline(never)]
fn unmake(path: &[u8], made_from: Option<usize>) {
    let mut end = path.len();
    while end >= made_from.unwrap_or(usize::MAX) {
        if path.get(end).is_none_or(|&byte| byte == b'/') {
            let _ = HERE.remove_directory(&path[..end]);
        }
        end -= 1;
    }
}
