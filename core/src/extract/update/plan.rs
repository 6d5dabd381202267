//! The two releases, each with a plan for its entries in the one target.
//!
//! The new plan's actions are those of any extraction, and an entry that stays is skipped. In the old
//! plan an entry is skipped once it is known to be gone, and `Inside` if it goes with its directory.

use alloc::vec::Vec;

use super::inflate::Deflate;
use crate::extract::stage::{Action, Plan};
use crate::extract::stage::{Cursor, Order};
use crate::format::index::{Entry, EntryKind, ROOT};
use crate::format::update::Update;
use crate::message::{Message, Result};
use crate::os::{self, Error, Kind, Status};

pub struct UpdatePlan<'a> {
    pub update: &'a Update<'a>,
    pub old: Plan<'a>,
    pub new: Plan<'a>,
    /// For each new file, how many names the release gives it.
    pub names: Vec<u32>,
    pub deflate: Option<Deflate>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Old,
    New,
}

/// Why a step has failed for an entry.
#[derive(Clone, Copy)]
pub enum Fault {
    System(Error),
    /// How the target differs there from the release that is expected.
    Mismatch(&'static str),
}

pub const MISSING: Fault = Fault::Mismatch("it is missing");
pub const DIFFERS: Fault = Fault::Mismatch("it has been changed");
pub const IN_THE_WAY: Fault = Fault::Mismatch("something is there already");

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::System(error)
    }
}

/// Does something about one entry, and returns its next state.
pub type Step<'a> = &'a mut dyn FnMut(&UpdatePlan, &mut Cursor, &Entry, Action) -> Stepped;
pub type Stepped = core::result::Result<Action, Fault>;

impl<'a> UpdatePlan<'a> {
    pub fn plan(&self, side: Side) -> &Plan<'a> {
        if side == Side::Old { &self.old } else { &self.new }
    }

    /// Takes `step` for each entry of one release but its root.
    #[inline(never)]
    pub fn walk(&mut self, side: Side, order: Order, step: Step) -> Result<()> {
        let (mut cursor, mut outcome) = (Cursor::default(), Ok(()));
        let count = self.plan(side).actions.len() as u32;
        for turn in 1..count {
            let number = if order == Order::ParentsFirst { turn } else { count - turn };
            let (entry, action) = (self.plan(side).entry(number), self.plan(side).action(number));
            match step(self, &mut cursor, entry, action) {
                Ok(next) if side == Side::Old => self.old.actions[number as usize] = next,
                Ok(next) => self.new.actions[number as usize] = next,
                Err(fault) if order == Order::ParentsFirst => {
                    return Err(self.failure(side, entry, fault));
                }
                Err(fault) if outcome.is_ok() => outcome = Err(self.failure(side, entry, fault)),
                Err(_) => {}
            }
        }
        outcome
    }

    #[inline(never)]
    pub fn failure(&self, side: Side, entry: &Entry, fault: Fault) -> Message {
        let path = self.plan(side).archive.index.path(entry);
        let message = Message::new("cannot update \"%\" in \"%\": %");
        let message = message.name(&path).name(self.new.root_path);
        match fault {
            Fault::System(error) => message.error(error),
            Fault::Mismatch(how) => self.with_release(message.text(how)),
        }
    }

    /// Adds to an error which release the target should have been.
    #[inline(never)]
    pub fn with_release(&self, error: Message) -> Message {
        let template = "\nhint: this update is for the release \"%\", as that was packed";
        error.then(template).name(self.update.release)
    }

    /// The new entry that takes the place of an old one.
    #[inline(never)]
    pub fn successor(&self, old: &Entry) -> Option<&'a Entry<'a>> {
        Some(self.new.entry(self.update.old.new_counterpart(old)?))
    }

    pub fn names_of(&self, new: &Entry) -> u32 {
        self.names[new.original as usize]
    }

    /// The root of either release, which is the target.
    pub fn root(&self, side: Side) -> &'a Entry<'a> {
        self.plan(side).entry(ROOT as u32)
    }
}

/// What has `name` in the directory of `entry`, if anything.
#[inline(never)]
pub fn look(
    plan: &Plan,
    at: &mut Cursor,
    entry: &Entry,
    name: &[u8],
) -> os::Result<Option<Status>> {
    match at.parent(plan, entry)?.status_of(name) {
        Err(Error::NOT_FOUND) => Ok(None),
        found => found.map(Some),
    }
}

#[inline(never)]
pub fn kind_of(entry: &Entry) -> Kind {
    match entry.kind {
        EntryKind::File | EntryKind::HardLink => Kind::File,
        EntryKind::Directory => Kind::Directory,
        EntryKind::Symlink => Kind::Symlink,
    }
}

/// Whether what has the name of a symlink's entry is that symlink.
#[inline(never)]
pub fn is_that_symlink(plan: &Plan, at: &mut Cursor, entry: &Entry) -> bool {
    let target = at.parent(plan, entry).and_then(|parent| parent.read_symlink(entry.name));
    target.is_ok_and(|target| target == entry.target)
}
