//! Finds how new bytes differ from old ones, and writes that as a [patch](pack_core::codec::patch).
//!
//! | file | job |
//! |---|---|
//! | `zones` | reads a program's headers, to tell where its code and its tables are |
//! | `window` | holds the bytes, and takes them through the steps below |
//! | `seeds` | finds the places where some bytes stood before |
//! | `parse`, `ways` | choose the copies, exact or not, that cost least |
//! | `moves` | works out where the things that code points to have moved |
//! | `write` | turns all that into streams |

mod moves;
mod parse;
mod seeds;
#[cfg(test)]
mod tests;
mod ways;
mod window;
mod write;
mod zones;

pub use window::{Difference, Window};
pub use zones::{is_program, zones_of};
