//! Turns bytes into coded blocks, for archives and for single files alike.
//!
//! A [`Preset`] sets the length of the blocks, and has a [`Rule`] that maps the input's length to a
//! [`Choice`] of codecs. Each [`Block`] is coded on its own, so the [`pipeline`] can code several
//! at once. An [`Observer`] receives the progress and the warnings.

mod block;
mod check;
mod filtered;
mod observer;
pub mod pipeline;
mod preset;
mod rule;
mod sample;
mod threads;

pub use block::{Block, BlockEncoder, threads_for};
pub use check::check_archive;
pub use observer::Observer;
pub use preset::{BlockSize, Preset};
pub use rule::{Choice, Rule, only, parse_codec, parse_size};
pub use threads::granted_threads;
