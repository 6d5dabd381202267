//! Tests updates: archives that turn one release of a tree into the next release.

mod applying;
mod commands;
mod config;
mod faults;
mod fixtures;
mod leftovers;
mod lived_in;
mod metadata;
mod model;
mod old_release;
mod random;
mod sizes;
