//! Staging: writing an archive's entries into the target under temporary names, where no other
//! program looks for them.
//!
//! A [`Plan`] holds the [`Action`] for each entry. [`for_each`] takes one step for all entries, and
//! its [`Cursor`] keeps their directories open. The steps are in [`write`], and [`write_files`]
//! decodes the files' contents on several threads. [`inherit`] keeps what an administrator has set
//! on the files that are replaced.

pub mod attributes;
mod blocks;
mod cursor;
pub mod inherit;
mod optional;
mod plan;
pub mod write;

pub use blocks::write_files;
pub use cursor::{Cursor, Order, for_each};
pub use plan::{Action, Links, Name, OptionalSteps, Plan, Relocation, cannot_extract};
