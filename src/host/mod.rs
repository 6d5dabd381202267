//! The packer's interface to the operating system that it runs on, for what `std` cannot do
//! portably.
//!
//! No other module of the packer has code for a particular system. The list below is the whole
//! interface, and `linux` and `windows` both implement all of it. Get a file's [`Metadata`] here
//! and not from `std`, which on Windows reports a pipe as a regular file.

cfg_select! {
    windows => {
        mod windows;
        use windows as system;
    }
    _ => {
        mod linux;
        use linux as system;
    }
}

pub use system::access::{Access, Shortfall};
pub use system::input::{
    lock, next_data, open, open_without_waiting, read_at, read_exact_at, standard_input,
};
pub use system::metadata::{
    FileId, HAS_MODES, Metadata, entry_metadata, file_metadata, has_other_names, is_pipe,
    is_program, is_stream, metadata, modified, size_on_disk, stored_mode, symlink_metadata,
};
pub use system::names::{canonicalize, name_bytes, name_from_bytes, with_slashes};
pub use system::output::{
    check_written, close, create_in_memory, create_new, create_unnamed, give_name, is_refusal,
    names_an_open_stream, open_stream, print, rename_over, rename_unless_taken, standard_output,
    sync, sync_directory, write_all_at,
};
pub use system::process::{behave_as_a_filter, cause_in_words};
pub use system::shell::{expand_wildcards, in_quotes};
