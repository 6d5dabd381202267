//! Deflate recompression: turns zip, gzip and PNG data into its
//! [expanded form](pack_core::format::expanded), which compresses far better. That form holds the
//! inflated data (the *text*), and *rebuild plans* that say how to deflate the text to exactly the
//! original bytes.
//!
//! [`expand`] does all the work for one buffer, and `pack_core::format::expanded::rebuild` undoes
//! it. For an archive, the packer runs the steps separately, to share them among threads and to
//! sort the results:
//!
//! 1. A [`Scanner`] finds streams in their `containers`, reads their `tokens`, and inflates them.
//!    It cuts a long stream into several [`Segment`]s.
//! 2. [`verify()`] makes a `plan` for each segment, and checks that the stub's code rebuilds the
//!    segment exactly.
//! 3. A [`UnitWriter`] collects the [`Verified`] segments. All other bytes stay unchanged.

mod containers;
mod plan;
mod scan;
#[cfg(test)]
mod tests;
mod tokens;
mod unit;
mod verify;

pub use containers::is_container;
pub use scan::{Scanner, Segment};
pub use unit::{UnitWriter, Verified};
pub use verify::{expand_chosen, verify};

use pack_core::codec::deflate::Rebuilder;

/// The verified expanded form of `bytes`. `None` if they hold no stream that is worth expanding.
///
/// No more streams are expanded once the outermost streams have inflated to `max_text` bytes.
#[cfg_attr(not(any(test, fuzzing)), allow(dead_code, reason = "archives take the steps apart"))]
pub fn expand(bytes: &[u8], mut max_text: usize) -> Option<Vec<u8>> {
    let (mut scanner, mut rebuilder) = (Scanner::default(), Rebuilder::new().ok()?);
    let segments = std::iter::from_fn(|| scanner.next(bytes, &mut max_text));
    let mut verified = segments.filter_map(|segment| verify(segment, bytes, &mut rebuilder));
    verify::series(bytes, || verified.next())
}
