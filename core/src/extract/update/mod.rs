//! Applies an update: makes a tree of the old release into the new one, or leaves it as it is.
//!
//! An update is an extraction that works on two releases at once (`plan`). [`Updater`] takes it
//! through these steps, and the [journal](super::journal) makes them safe against a kill:
//!
//! 1. **Recover** (`recovery`): if a run was killed in the target, keep or undo what it did.
//! 2. **Survey** (`survey`, `hash`, `config`): compare the target with both releases.
//! 3. **Judge**: is the target the new release already (`current`)? Does anything keep the update
//!    from applying (`findings`)?
//! 4. **Change** (`change`, `patch`): stage the new files, look again at the old ones, and commit.
//! 5. **Settle** (`settle`): give the entries that stay their new times.
//!
//! The programs that an update runs afterwards are tracked by [`Pending`](super::Pending).

mod change;
mod config;
mod current;
mod findings;
mod hash;
mod inflate;
mod listing;
mod patch;
mod plan;
mod recovery;
mod settle;
mod survey;
mod transaction;

pub use inflate::{Deflate, inflate};
pub use listing::{Change, Changed};
pub(super) use plan::cannot_update;
pub use transaction::{Outcome, Updater};
