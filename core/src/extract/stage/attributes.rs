//! Modes and times, and what some file systems cannot keep.

use core::sync::atomic::{AtomicU8, Ordering};

use crate::message::Message;
use crate::os::{self, Handle};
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

/// The kinds that have been refused, by any thread.
#[derive(Default)]
pub struct Losses(AtomicU8);

impl Losses {
    pub fn note(&self, kind: Loss) {
        self.0.fetch_or(1 << kind as u8, Ordering::Relaxed);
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

    /// Warns once of each kind that `target` has refused.
    #[inline(always)]
    pub fn report(self, target: &[u8], warn: &dyn Fn(Message)) {
        let noted = self.0.into_inner();
        for (kind, what) in &WARNINGS {
            if noted & 1 << *kind as u8 != 0 {
                warn(Message::new("\"%\" cannot keep %").name(target).text(what));
            }
        }
    }
}
