//! Applies an update: makes a tree of the old release into the new one, or leaves it as it is.
//!
//! It is an extraction with more to check and to undo, and works on both releases at once (`plan`):
//!
//! 1. **Survey** (`survey`, `hash`): is the tree the old release? Or is it `current` already?
//! 2. **Stage** (`patch`): make the new files from the old, under temporary names.
//! 3. **Commit** (`commit`): give them their names, and set aside what goes.
//! 4. **Settle** (`settle`): remove that, and give what stays its new time.
//!
//! The `transaction` notes in the marker how far it has come. A run that is killed before the third
//! step has changed nothing that counts, and after a later kill the next run goes on from there.

mod commit;
mod current;
mod hash;
mod inflate;
mod listing;
mod patch;
mod plan;
mod settle;
mod survey;
mod transaction;

pub use inflate::{Deflate, inflate};
pub use listing::{Change, Changed};
pub use transaction::{Outcome, Updater};
