//! Tests the `pack` command itself: its options, help and warnings, and `pack add`.

mod add;
mod add_preserves;
mod archive_help;
mod common_mistakes;
mod conflicts;
mod options;
