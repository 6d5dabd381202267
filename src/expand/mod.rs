//! Sees through deflate: turns zip, gzip and PNG data into its
//! [expanded form](pack_core::format::expanded), which compresses far better.
//!
//! [`expand`] does all of it for some bytes, and `pack_core::format::expanded::rebuild` undoes that.
//! Archives take the steps one by one, to share them among threads and to sort what comes out:
//!
//! 1. A [`Scanner`] finds streams in their `containers`, reads their `tokens`, and inflates them.
//! 2. [`prove()`] has a recipe `fit` to each segment, and rebuilds it with the stub's code.
//! 3. A [`UnitWriter`] gathers the proven ones. All other bytes stay as they are.

mod containers;
mod fit;
mod prove;
mod scan;
#[cfg(test)]
mod tests;
mod tokens;
mod unit;

pub use containers::is_container;
pub use prove::{expand_chosen, prove};
pub use scan::{Scanner, Segment};
pub use unit::{Proven, UnitWriter};

use pack_core::codec::deflate::Rebuilder;

/// The expanded form of `bytes`, proven. Nothing if they hold no stream that is worth it.
///
/// Streams are left alone once the outermost ones have inflated to `most_text` bytes.
#[cfg_attr(not(any(test, fuzzing)), allow(dead_code, reason = "archives take the steps apart"))]
pub fn expand(bytes: &[u8], mut most_text: usize) -> Option<Vec<u8>> {
    let (mut scanner, mut rebuilder) = (Scanner::default(), Rebuilder::new().ok()?);
    let segments = std::iter::from_fn(|| scanner.next(bytes, &mut most_text));
    let mut proven = segments.filter_map(|segment| prove(segment, bytes, &mut rebuilder));
    prove::series(bytes, || proven.next())
}
