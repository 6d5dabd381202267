//! Opens, checks and extracts archives. `pack extract` and the stub both run this code.
//!
//! [`Opened`] finds the payload and decodes the index, which an [`Archive`] then describes. The
//! directory to extract into is the [`Target`], and [`Target::extract`] takes three steps:
//!
//! 1. **Survey** (`survey`): find what is in the way, and choose an action for each entry.
//! 2. **Stage** (`stage`): decode and check every block, and write the new entries under temporary
//!    names.
//! 3. **Commit** (`journal`): sync them, give them their real names, and undo that if any rename
//!    fails.
//!
//! So damage, a full disk or a conflict leaves the target as it was, and a power cut leaves each file
//! old or new. [`cache`] keeps apps extracted, and [`update`] applies updates.

mod archive;
pub mod cache;
mod journal;
mod options;
mod pending;
mod remove;
mod stage;
mod survey;
mod target;
mod transaction;
pub mod update;

pub use archive::{
    Appended, Archive, CheckCase, Contents, Features, Locked, NameInCache, Opened, Payload,
    Rebuild, Spread, check_case, find_payload, name_in_cache, rebuild, spread,
};
pub use options::{IsDone, Options, Overwrite};
pub use pending::{Duty, Pending};
pub use remove::remove_tree;
pub use stage::{Links, OptionalSteps, Relocation};
pub use target::Target;
