//! The directory to extract into: the *target*. If it had to be made, a failure removes it again.

use alloc::vec::Vec;

use super::archive::{Archive, check_names};
use super::options::Options;
use super::stage::OptionalSteps;
use super::stage::attributes::OWNER_ALL;
use super::transaction;
use crate::format::index::ROOT;
use crate::message::{Cause, Message, Result};
use crate::os::{CURRENT_DIRECTORY, Directory, Error, is_separator};
use crate::platform::HAS_MODES;
use crate::text::push_slice;

pub struct Target<'a> {
    pub directory: Directory,
    pub path: &'a [u8],
    /// The directories that had to be made on the way, outermost first.
    made: Vec<&'a [u8]>,
    /// The target itself had to be made, and so takes the mode and time of the archive's root.
    pub(super) is_new: bool,
}

impl<'a> Target<'a> {
    /// A directory that is open already, and keeps its mode.
    pub fn existing(directory: Directory, path: &'a [u8]) -> Self {
        Self { directory, path, made: Vec::new(), is_new: false }
    }

    /// Opens `chosen`, or else the archive's default, and makes what is missing of it.
    pub fn make(archive: &Archive<'a>, chosen: Option<&'a [u8]>) -> Result<Self> {
        let root = &archive.index.entries[ROOT];
        check_names(archive)?;
        let path = chosen.unwrap_or(if root.name.is_empty() { b"." } else { root.name });
        let own_end = without_trailing_dots(path).len();
        let (mut made, mut is_new, mut refusal) = (Vec::new(), false, None);
        for end in (1..=own_end).filter(|&end| path.get(end).is_none_or(|&byte| is_separator(byte)))
        {
            let stands_for_root = end == own_end && !root.name.is_empty();
            // Others never get more than the archive gives them, and may not write until the end.
            let mode =
                if stands_for_root && HAS_MODES { root.mode & 0o055 | OWNER_ALL } else { 0o777 };
            match CURRENT_DIRECTORY.make_directory(&path[..end], mode) {
                Ok(()) => {
                    push_slice(&mut made, &path[..end]);
                    is_new = stands_for_root;
                }
                Err(Error::EXISTS) => {}
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        // The user's own path may lead through symlinks; a name from the archive may not.
        let open = if chosen.is_some() { Directory::follow } else { Directory::enter };
        match open(&CURRENT_DIRECTORY, path) {
            Ok(directory) => Ok(Self { directory, path, made, is_new }),
            Err(error) => {
                remove_if_empty(&made);
                Err(Message::cannot("extract to", path, refusal.unwrap_or(error)))
            }
        }
    }

    /// Refuses a place where the archive's programs could not run, or its files cannot fit.
    pub fn check_volume(&self, archive: &Archive) -> Result<()> {
        let Ok(volume) = self.directory.volume() else { return Ok(()) };
        let (needed, refusal) =
            (archive.index.stored_size, Message::new("cannot extract to \"%\": "));
        let refusal = refusal.name(self.path);
        if needed > volume.free {
            let template = "no space left, % bytes are needed and % are free";
            Err(refusal.then(template).number(needed).number(volume.free))
        } else if !volume.runs_programs {
            Err(refusal.then("it is mounted noexec"))
        } else {
            Ok(())
        }
    }

    /// Extracts all that is wanted, or leaves the target as it was.
    #[inline(never)]
    pub fn extract(
        &self,
        archive: &Archive,
        options: &Options,
        steps: OptionalSteps,
    ) -> Result<()> {
        let outcome = transaction::run(archive, options, self, steps);
        outcome.map_err(|error| {
            remove_if_empty(&self.made);
            match error.cause() {
                Some(Cause::System(cause)) if cause.is_full() && !self.made.is_empty() => error
                    .then("\nhint: at least % bytes are needed")
                    .number(archive.index.stored_size),
                _ => error,
            }
        })
    }
}

/// `path` without the `/` and `/.` at its end, which name the same directory.
fn without_trailing_dots(mut path: &[u8]) -> &[u8] {
    while let [rest @ .., last] = path.strip_suffix(b".").unwrap_or(path)
        && is_separator(*last)
    {
        path = rest;
    }
    path
}

/// Removes the directories that were made, if they are still empty.
#[inline(never)]
fn remove_if_empty(made: &[&[u8]]) {
    for path in made.iter().rev() {
        let _ = CURRENT_DIRECTORY.remove_directory(path);
    }
}
