//! How to extract.

use core::num::NonZeroUsize;

use crate::codec::Progress;
use crate::format::index::Index;
use crate::message::Message;
use crate::os::{Directory, SETGID, SETUID};

/// What an entry may replace.
#[derive(Clone, Copy, PartialEq)]
pub enum Overwrite {
    Nothing,
    /// Only what has the very same content, so that nothing is lost.
    Identical,
    /// Files and symlinks. A directory could hold what is not the archive's.
    Files,
    /// As `Files`, but a directory that is there keeps its mode, and so does a symlink to one, which
    /// is followed. That is what makeself's archives do.
    FilesAsTar,
    /// For the cache of apps, where all is ours.
    Everything,
}

/// Whether a target already holds what an index describes.
pub type IsDone = fn(&Index, &Directory) -> bool;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub overwrite: Overwrite,
    /// The permission bits that no entry gets.
    pub withheld_bits: u16,
    /// Wait silently for any other run in the target, even for one of this same archive.
    pub waits: bool,
    /// Asked after that wait: whether the other run has left nothing to do.
    pub is_done: IsDone,
    /// Sync the files before they get their names, even if they replace nothing.
    pub is_durable: bool,
    /// The target is a new temporary directory, which the caller removes after a failure.
    pub is_scratch: bool,
    /// The most threads to use, if fewer than the machine affords.
    pub threads: Option<NonZeroUsize>,
    pub progress: Progress<'a>,
    /// Receives the warnings.
    pub warn: &'a (dyn Fn(Message) + Sync),
    /// What to add to the error about a file that is in the way.
    pub conflict_hint: &'static str,
}

impl Options<'_> {
    pub const SETUID_AND_SETGID: u16 = SETUID | SETGID;

    /// Replaces nothing, and is silent.
    pub const CAUTIOUS: Options<'static> = Options {
        overwrite: Overwrite::Nothing,
        withheld_bits: Self::SETUID_AND_SETGID,
        waits: false,
        is_done: |_, _| false,
        is_durable: false,
        is_scratch: false,
        threads: None,
        progress: Progress::UNWATCHED,
        warn: &|_| {},
        conflict_hint: "\nhint: pass --overwrite to replace it, or --target to extract elsewhere",
    };
}
