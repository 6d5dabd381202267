//! Turns bytes into coded blocks, for archives and for single files alike.
//!
//! A [`Preset`] has a [`Rule`], which maps the input's length to a [`Choice`] of codecs, and it
//! sets how long the blocks are. Each [`Block`] is coded on its own, so the [`pipeline`] can code
//! several at once. An [`Observer`] hears how far the work has come.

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
