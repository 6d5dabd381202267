//! Goes through the entries, with handles to the directories that they are in.
//!
//! Each is opened from its parent's handle, one name at a time and never through a symlink, so
//! nothing that stands in the target or appears there meanwhile can lead out of it. Only
//! [`Overwrite::FilesAsTar`] makes an exception.

use super::plan::{Action, Plan};
use crate::extract::options::Overwrite;
use crate::format::index::Entry;
use crate::message::Result;
use crate::os::{self, Directory};

/// Handles kept open, by depth. A few save most lookups and fit any open-file limit.
const KEPT: usize = 4;

#[derive(Default)]
pub struct Cursor([Option<(u32, Directory)>; KEPT]);

impl Cursor {
    /// The directory that holds `entry`.
    #[inline(never)]
    pub fn parent<'a>(&'a mut self, plan: &'a Plan, entry: &Entry) -> os::Result<&'a Directory> {
        let parent = plan.entry(entry.parent);
        if parent.depth == 0 {
            return Ok(plan.root);
        }
        let slot = usize::from(parent.depth) % KEPT;
        // Another directory's handle is closed here, before those above are opened.
        let kept = match self.0[slot].take().filter(|kept| kept.0 == parent.number) {
            Some(kept) => kept,
            None => {
                let may_be_a_link = plan.options.overwrite == Overwrite::FilesAsTar
                    && plan.action(parent.number) == Action::Keep;
                let open = if may_be_a_link { Directory::follow } else { Directory::enter };
                (parent.number, open(self.parent(plan, parent)?, &plan.name_on_disk(parent))?)
            }
        };
        Ok(&self.0[slot].insert(kept).1)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Stops at the first failure.
    ParentsFirst,
    /// For tidying up, so it does all that it can before it fails.
    ChildrenFirst,
}

/// Does something about one entry, and returns its next state.
pub type Step = fn(&Plan, &mut Cursor, &Entry, Action) -> os::Result<Action>;

/// Takes `step` for each entry below the root that is not skipped.
#[inline(never)]
pub fn for_each(plan: &mut Plan, order: Order, step: Step) -> Result<()> {
    let mut cursor = Cursor::default();
    let mut outcome = Ok(());
    let count = plan.actions.len() as u32;
    for turn in 1..count {
        let entry = plan.entry(if order == Order::ParentsFirst { turn } else { count - turn });
        let action = plan.action(entry.number);
        if action == Action::Skip {
            continue;
        }
        match step(plan, &mut cursor, entry, action) {
            Ok(next) => plan.actions[entry.number as usize] = next,
            Err(error) => {
                outcome = Err(plan.failure(entry, error));
                if order == Order::ParentsFirst {
                    break;
                }
            }
        }
    }
    outcome
}
