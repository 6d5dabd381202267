//! Tests updates: archives that turn one release of a tree into the next release.

mod applying;
mod faults;
mod fixtures;
mod random;
mod sizes;
