//! Opens the input files and writes the output files that the user names.
//!
//! Any path may be `-` for standard input or output, and may be a pipe. An output file appears
//! complete or not at all: a [`Destination`] is checked before any work is done, and an [`Output`]
//! gets its final name only when it is committed.

mod archive;
mod destination;
mod input;
mod output;
mod overlay;
mod replace;
mod spool;
mod temporary;
mod text_mode;

pub use archive::{Protection, Secret, as_update, is_for_windows, open_archive, open_archive_in};
pub use destination::Destination;
pub use input::{Seekable, is_standard, open_input, open_privately, open_seekable};
pub use output::Output;
pub use overlay::Overlay;
pub use replace::{in_place_of, lock};
pub use spool::{PrivateSpool, spool, spool_copy, spool_failed};

/// The extension of the files that `pack compress` and compress.sh write.
pub const COMPRESSED_EXTENSION: &str = "pk";
