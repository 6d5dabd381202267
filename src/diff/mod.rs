//! Makes binary diffs: finds how new bytes differ from old bytes, and writes that as a
//! [patch](pack_core::codec::patch).
//!
//! The caller adds the old and the new bytes to a [`Window`], and turns it into a [`Difference`].
//!
//! | file | job |
//! |---|---|
//! | `address_regions` | reads a program's headers, to find its code and its tables |
//! | `window` | holds the bytes, and takes them through the steps below |
//! | `match_finder` | finds earlier positions that start with the same bytes |
//! | `find_copies`, `optimal_parse` | choose the cheapest copies, exact or approximate |
//! | `shifts` | works out how far the targets of the old code have moved |
//! | `write` | turns the results into the patch's streams |

mod address_regions;
mod find_copies;
mod match_finder;
mod optimal_parse;
mod shifts;
#[cfg(test)]
mod tests;
mod window;
mod write;

pub use address_regions::{address_regions_of, is_program};
pub use window::{Difference, Window};
