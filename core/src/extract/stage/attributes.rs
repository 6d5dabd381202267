//! Modes and times, and what some file systems cannot keep.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU8, Ordering};

use crate::format::index::{Entry, Index};
use crate::message::Message;
use crate::os::{self, Handle, SpinLock};
use crate::text::append;
use crate::time::Time;

pub const OWNER_ALL: u16 = 0o700;

/// The mode of a directory while it is filled. Its owner gets all rights. Others get only the rights
/// that both the `present` and the `coming` mode give them.
pub fn working_mode(present: u16, coming: u16) -> u16 {
    const GROUP_AND_OTHERS: u16 = 0o077;
    present & (coming | !GROUP_AND_OTHERS) | OWNER_ALL
}

/// Something that a target cannot keep. FAT, SMB, FUSE and other users' directories refuse these.
#[derive(Clone, Copy)]
pub enum Loss {
    Modes,
    Times,
    HardLinks,
    Symlinks,
}

const WARNINGS: [(Loss, &str); 4] = [
    (Loss::Modes, "permissions"),
    (Loss::Times, "times"),
    (Loss::HardLinks, "hard links, which are copies"),
    (Loss::Symlinks, "symlinks, which are left out"),
];

/// What a run could not keep, as noted by any thread.
#[derive(Default)]
pub struct Losses {
    /// A bit for each [`Loss`].
    kinds: AtomicU8,
    /// A line for each thing that a replaced file had, and its successor lacks.
    dropped: SpinLock<Vec<u8>>,
}

impl Losses {
    pub fn note(&self, kind: Loss) {
        self.kinds.fetch_or(1 << kind as u8, Ordering::Relaxed);
    }

    #[inline(never)]
    pub fn note_dropped(&self, index: &Index, entry: &Entry, what: &str, detail: &[u8]) {
        let line = Message::new("\n  \"%\": %%").name(&index.path(entry)).text(what).name(detail);
        self.dropped.with(|lines| append(lines, line.as_bytes()));
    }

    /// Whether a call did its work. A file system that cannot do such things is noted, and no error.
    #[inline(never)]
    pub fn tolerate(&self, kind: Loss, outcome: os::Result<()>) -> os::Result<bool> {
        match outcome {
            Ok(()) => Ok(true),
            Err(error) if error.is_unsupported() => {
                self.note(kind);
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }

    #[inline(never)]
    pub fn set_attributes(&self, file: &Handle, mode: u16, modified: Time) -> os::Result<()> {
        self.tolerate(Loss::Modes, file.set_mode(mode))?;
        self.tolerate(Loss::Times, file.set_modified(modified)).map(drop)
    }

    /// Warns once of each kind that `target` has refused, and once of all that was dropped.
    #[inline(always)]
    pub fn report(&self, target: &[u8], warn: &dyn Fn(Message)) {
        self.dropped.with(|lines| {
            if !lines.is_empty() {
                let template = "replaced files in \"%\" have not kept these settings:%";
                warn(Message::new(template).name(target).bytes(lines));
            }
        });
        let noted = self.kinds.load(Ordering::Relaxed);
        for (kind, what) in &WARNINGS {
            if noted & 1 << *kind as u8 != 0 {
                warn(Message::new("\"%\" cannot keep %").name(target).text(what));
            }
        }
    }
}
