//! What the packer needs of the system that it runs on, where `std` has no portable way.
//!
//! Nothing else in the packer names a system. The list below is the whole interface: another
//! system takes a module beside `linux` that has the same items.

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("pack runs on Linux, on x86-64 and ARM64");

mod linux;

use linux as system;

pub use system::access::{Access, Shortfall};
pub use system::input::{next_data, open_without_waiting, read_at, read_exact_at, standard_input};
pub use system::metadata::{
    FileId, has_other_names, is_pipe, is_stream, modified, size_on_disk, stored_mode,
};
pub use system::names::{name_bytes, name_from_bytes};
pub use system::output::{
    check_written, close, create_temporary, create_unnamed, give_name, is_refusal,
    names_an_open_stream, open_stream, rename_unless_taken, standard_output, write_all_at,
};
pub use system::process::{behave_as_a_filter, cause_in_words};
