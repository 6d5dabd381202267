//! Opens, checks and extracts archives. `pack extract` and the stub both run this code.
//!
//! [`Opened`] finds the payload and decodes the index, which an [`Archive`] then describes. An
//! encrypted archive is [`Locked`] before that.
//! [`Target::extract`] takes it through three steps:
//!
//! 1. **Survey** (`survey`): find what is in the way, and decide on an action for each entry.
//! 2. **Stage** (`stage`, `blocks`): decode and check every block, and write what is new under
//!    temporary names.
//! 3. **Commit** (`commit`): give those their real names, and undo that if any rename fails.
//!
//! So damage, a full disk or a conflict leaves the target as it was. [`cache`] keeps apps extracted,
//! and [`update`] applies updates.

mod abilities;
mod appended;
mod archive;
mod attributes;
mod blocks;
pub mod cache;
mod commit;
mod cursor;
mod locate;
mod locked;
mod marker;
mod names;
mod options;
mod placeholders;
mod plan;
mod rebuild;
mod remove;
mod report;
mod select;
mod stage;
mod survey;
mod tar_stream;
mod target;
mod transaction;
pub mod update;

pub use abilities::{Abilities, NameInCache, Relocation, Spread, spread};
pub use appended::Appended;
pub use archive::{Archive, Opened};
pub use locate::{Payload, find_payload};
pub use locked::Locked;
pub use options::{IsDone, Options, Overwrite};
pub use placeholders::name_in_cache;
pub use rebuild::{Rebuild, rebuild};
pub use remove::remove_tree;
pub use tar_stream::Contents;
pub use target::Target;
