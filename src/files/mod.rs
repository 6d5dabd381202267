//! The files that the user names, to be read or written.
//!
//! Wherever a path is taken, `-` stands for standard input or output, and a pipe works as well as
//! a file. Output appears whole or not at all: a [`Destination`] is checked before any work is
//! done, and an [`Output`] gets its name only when it is committed.

mod archive;
mod destination;
mod input;
mod output;
mod overlay;
mod replace;
mod spool;
mod text_mode;
mod update;

pub use archive::{Protection, Secret, is_for_windows, open_archive, open_archive_in};
pub use destination::Destination;
pub use input::{Seekable, is_standard, open_input, open_seekable};
pub use output::Output;
pub use overlay::Overlay;
pub use replace::{in_place_of, lock};
pub use spool::{spool, spool_copy, spool_failed};
pub use update::as_update;
